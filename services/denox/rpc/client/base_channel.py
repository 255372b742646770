"""What our two implementations of grpc.Channel have in common."""

from typing import Any, NoReturn, Self

import grpc


class BaseChannel(grpc.Channel):
    """A context manager that refuses the parts of grpc.Channel that denox does not use."""

    def _unsupported(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError(f"{type(self).__name__} does not support this kind of call.")

    stream_unary = subscribe = unsubscribe = _unsupported

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
