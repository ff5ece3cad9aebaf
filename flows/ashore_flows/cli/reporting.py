"""`ashore report` and `ashore plot`."""

import click

COMMANDS: tuple[click.Command, ...] = ()
