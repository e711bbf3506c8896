"""Caches a function's results on an immutable object, such as a snapshot or an active product.

    @cached
    def catalog_of(directory: Directory) -> Catalog: ...

The results live as long as that object does, so nothing needs to invalidate them.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any, NewType, Protocol, TypeVar, TypeVarTuple

# Only `cached` reads and writes it, which keeps each entry's type that of its function's result.
Cache = NewType("Cache", dict[object, Any])  # not a message


class HasCache(Protocol):
    @property
    def cache(self) -> Cache: ...


Owner = TypeVar("Owner", bound=HasCache)
Arguments = TypeVarTuple("Arguments")  # not a message
Result = TypeVar("Result")


def cached(
    function: Callable[[Owner, *Arguments], Result],
) -> Callable[[Owner, *Arguments], Result]:
    """Keeps results in the cache of the first argument, by the other arguments.

    The result must not depend on anything that differs between owners that share a cache.
    """

    @wraps(function)
    def from_cache(owner: Owner, /, *arguments: *Arguments) -> Result:
        key = (function, arguments) if arguments else function
        result: Result
        try:
            result = owner.cache[key]
        except KeyError:
            result = owner.cache[key] = function(owner, *arguments)
        return result

    return from_cache
