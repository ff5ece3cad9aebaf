"""The containers of a Waverider's data, and how its files make jobs."""
