"""A Waverider's codes to quantities, half hour by half hour."""
