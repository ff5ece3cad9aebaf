"""From Argos downloads to the messages of each APEX surfacing."""
