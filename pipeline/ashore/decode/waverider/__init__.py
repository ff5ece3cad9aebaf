"""A Waverider's messages to codes, and its vectors to timed records."""
