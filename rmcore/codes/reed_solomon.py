"""Reed-Solomon codes over GF(256), safe to use from several threads."""

from importlib.util import find_spec, module_from_spec


class ReedSolomon:
    """reedsolo keeps its tables in globals, which each of its codecs rebinds as it is made.

    So each of ours has a copy of the module to itself.
    """

    def __init__(self, parity: int) -> None:
        spec = find_spec("reedsolo")
        assert spec
        assert spec.loader
        module = module_from_spec(spec)
        spec.loader.exec_module(module)
        self._parity = parity
        self._failures = module.ReedSolomonError, ZeroDivisionError
        self._codec = module.RSCodec(parity, nsize=255, fcr=0, prim=0x11D, generator=2)

    def __reduce__(self) -> tuple[type, tuple[int]]:
        """A code that holds one can still be sent to a Dask worker."""
        return ReedSolomon, (self._parity,)

    def encode(self, data: bytes) -> bytearray:
        return bytearray(self._codec.encode(data))

    def correct(self, received: bytes, lost: list[int] | None = None) -> bytearray | None:
        """The nearest codeword, or None if there are too many errors."""
        try:
            _, codeword, _ = self._codec.decode(received, erase_pos=lost and list(lost))
        except self._failures:
            return None
        return bytearray(codeword)
