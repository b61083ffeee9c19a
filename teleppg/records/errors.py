from teleppg.errors import TeleppgError


class NotFound(TeleppgError):
    """No such record, or one that this person may not see: the two look alike."""


class Forbidden(TeleppgError):
    """This person may see the record, and may not do this to it."""


class Conflict(TeleppgError):
    """The change does not fit what is on record."""


class Unavailable(TeleppgError):
    """The database is down, locked or full. The same call may work later."""


class WrongCredentials(TeleppgError):
    """A password or a one-time code is wrong."""
