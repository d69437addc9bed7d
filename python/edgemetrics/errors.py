"""What the package raises, beside Python's own exceptions."""


class InvalidMesh(ValueError):
    """The cells or the file cannot be used; the message names the cause and the place."""


class MeshWarning(UserWarning):
    """Something in a file that bears on the result was left out."""


class BadResults(Exception):
    """A results file cannot be used; the message names it."""
