"""Files in other formats, made from the assembled datasets."""
