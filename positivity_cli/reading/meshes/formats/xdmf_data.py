"""The numbers of XDMF's DataItem: in its text, in a binary file, or in HDF5."""

import errno
from importlib import import_module
from math import prod
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
from numpy.typing import NDArray

from positivity_cli.proof.errors import InputError
from positivity_cli.proof.limits import MAX_MESH_BYTES
from positivity_cli.reading.meshes.formats.numbers import ENDS_EARLY, Words, integer
from positivity_cli.reading.messages import blame, printable, shown, suggestion
from positivity_cli.reading.text import read_bytes

_NUMBER_TYPES = {"int": "i", "uint": "u", "char": "i", "uchar": "u", "short": "i", "ushort": "u"}
_FIXED_SIZES = {"char": "1", "uchar": "1", "short": "2", "ushort": "2"}


def word(element: Element, *names: str, default: str = "") -> str:
    """The first of these attributes that the element has, in small letters."""
    return next((element.attrib[name] for name in names if name in element.attrib), default).strip().lower()


def read_item(item: Element, text: str, folder: Path) -> NDArray[Any]:
    is_plain = word(item, "ItemType", "Type", default="uniform") == "uniform"
    if not is_plain or word(item, "Compression", default="raw") != "raw":
        raise InputError("computed, sliced or compressed data items are not supported; save as .vtu")
    where = word(item, "Format", default="xml")
    if where in ("hdf", "hdf5", "h5"):
        name, _, inner = text.removeprefix("FILE:").rpartition(":")
        if not name:
            raise InputError(f"expected a file and a data set, as in mesh.h5:/points, not {shown(text)}")
        with blame(printable(name)):
            return _from_hdf5(folder / name.strip(), inner.strip())
    shape = [integer(size) for size in item.get("Dimensions", "").split()]
    number_type = word(item, "NumberType", "DataType")
    kind = _NUMBER_TYPES.get(number_type, "f")
    if where == "xml":
        words = Words(text)
        values = words.table(len(words.words), (kind, 1))[0]
    else:
        with blame(printable(text)):
            data = read_bytes(folder / text, MAX_MESH_BYTES)[integer(item.get("Seek", "0")) :]
        order = {"big": ">", "little": "<"}.get(word(item, "Endian"), "=")
        size = _FIXED_SIZES.get(number_type) or item.get("Precision", "4")
        values = np.frombuffer(data, order + kind + size, prod(shape))
    if values.size != prod(shape):
        raise InputError(ENDS_EARLY)
    return values.reshape(shape)


def _from_hdf5(path: Path, name: str) -> NDArray[Any]:
    try:
        h5py = import_module("h5py")
    except ImportError:
        raise InputError("HDF5 files need the extra posverify[hdf5]: pip install h5py") from None
    if not path.is_file():
        raise InputError("this file holds the numbers, and is missing")
    try:
        with h5py.File(path, "r") as file:
            if not isinstance(found := file.get(name), h5py.Dataset):
                raise InputError(f"it has no data set {shown(name)}{suggestion(name, _data_sets(file))}")
            if found.nbytes > MAX_MESH_BYTES:
                raise InputError(f"{shown(name)} is larger than the limit of {MAX_MESH_BYTES // 10**6} MB")
            return np.asarray(found)
    except InputError:
        raise
    except Exception as error:  # h5py has an error for each layer of the format
        raise InputError(_cause(error, name)) from None


def _data_sets(file: Any) -> list[str]:
    names: list[str] = []
    file.visititems(lambda name, entry: names.append(f"/{name}") if hasattr(entry, "dtype") else None)
    return names


def _cause(error: Exception, name: str) -> str:
    code = getattr(error, "errno", None)
    # Where HDF5 passes on no code of the system, its words are all that tells a lock from damage.
    if code == errno.EAGAIN or "unable to lock" in str(error) or "already open for write" in str(error):
        return "the file is locked by a program that writes it; close it there, or let that program end"
    if code == errno.EACCES:
        return "cannot read the file: Permission denied"
    return f"cannot read {shown(name)}: the file is truncated or damaged, or is not HDF5"
