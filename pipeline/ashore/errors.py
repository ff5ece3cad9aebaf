"""Errors that a person can act on. Any other exception is a fault in ashore."""


class AshoreError(Exception):
    """Raised for input that cannot be used, such as a damaged raw file or an invalid registry.

    The message names the file, what is wrong and what to do. Commands show it without a traceback.
    """


class DataError(AshoreError, ValueError):
    """Raw data that cannot be used."""


class RegistryError(AshoreError, ValueError):
    """A registry that cannot be used."""


class DamagedCopy(AshoreError):
    """A stored raw file that is gone or altered."""


class ArchiveError(AshoreError):
    """An archive that cannot be opened or written."""
