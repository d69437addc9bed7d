"""What the package raises, beside Python's own exceptions."""
import errno


class InvalidMesh(ValueError):
    """The cells or the file cannot be used; the message names the cause and the place."""


class MeshWarning(UserWarning):
    """Something in a file bears on the result and may not be what was meant."""


class BadResults(Exception):
    """A results file cannot be used; the message names it."""


class _Unreadable(OSError, InvalidMesh):
    pass


class _Forbidden(_Unreadable, PermissionError):
    pass


class _Folder(_Unreadable, IsADirectoryError):
    pass


def _unreadable(number: int, cause: str, path: str) -> OSError:
    """Returns Python's own error for this errno, which is a ValueError too."""
    kind = {errno.EACCES: _Forbidden, errno.EISDIR: _Folder}.get(number, _Unreadable)
    return kind(number, f"cannot read: {cause}", path)
