"""`python -m joulegraph.measure`. The command is public; the modules here are not."""


class MeasureError(Exception):
    """Measuring cannot start or go on. The message names the remedy."""


class CannotRunError(MeasureError):
    """One kernel cannot be measured in the way that was asked; the others still can."""
