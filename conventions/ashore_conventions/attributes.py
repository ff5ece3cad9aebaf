"""Global attributes common to every product."""

FORMAT_VERSION = 1

CONSTANT = {
    "Conventions": "CF-1.11, ACDD-1.3",
    "ashore_format_version": FORMAT_VERSION,
}

VOLATILE = ("date_created", "history", "software_version")
"""Set at writing. A product is not rewritten for their sake."""
