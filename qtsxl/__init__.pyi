from . import distributions as distributions
from .errors import InputError as InputError
from .errors import UnstableError as UnstableError

__version__: str
__all__: list[str]
