"""The compiled loops. Operators check and convert their arguments, and call these."""

from .goods import decode as _decode  # noqa: F401  Each of these adds its forms to the helpers.
from .goods import edits as _edits  # noqa: F401
from .goods import insertion as _insertion  # noqa: F401
from .goods import trips as _trips  # noqa: F401
