"""The two ways in which a request is refused before anything is written."""


class SweepError(ValueError):
    """A sweep is wrong or ambiguous. The message names the file, the key and the remedy."""


class StoreError(ValueError):
    """A store cannot be used as asked and is left untouched. The message says why and what to do."""
