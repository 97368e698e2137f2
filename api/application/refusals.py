"""These are the refusals that only the application makes, as only it writes."""

from routerisk.errors import InputError, RouteRiskError

WRITING_STATUSES = (403, 409, 507)


class ConflictError(InputError):
    """The request does not fit the state that the study is in now."""

    code = "conflict"
    http_status = 409


class TooLargeError(InputError):
    """An upload is over the limit."""

    code = "too_large"
    http_status = 413


class DiskFullError(RouteRiskError):
    """The disk has no room for what is to be written."""

    code = "disk_full"
    http_status = 507
