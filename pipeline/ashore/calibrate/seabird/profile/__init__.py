"""From the flagged scans of a cast to its binned profile and its bottles."""
