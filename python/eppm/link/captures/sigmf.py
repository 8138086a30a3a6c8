# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF recordings: a pair of metadata and data files, or an archive that holds the pair."""

import json
import re
import tarfile
from pathlib import Path
from typing import Any

from ...files.text import read_text
from .recording import Recording, open_binary

META, DATA, ARCHIVE = SUFFIXES = (".sigmf-meta", ".sigmf-data", ".sigmf")

_DATATYPE = re.compile(r"([rc])(f32|f64|[iu]32|[iu]16|[iu]8)(?:_([lb])e)?")
_MOST_CHANNELS = 1024
_LARGEST_METADATA = 64 << 20


def describe(sample_rate: float, description: str) -> str:
    """Return the metadata for a recording of real float32 samples."""
    fields = {
        "core:datatype": "rf32_le",
        "core:sample_rate": sample_rate,
        "core:version": "1.0.0",
        "core:recorder": "gr-eppm",
        "core:description": description,
    }
    metadata = {"global": fields, "captures": [{"core:sample_start": 0}], "annotations": []}
    return json.dumps(metadata, indent=2) + "\n"


def pack(meta: Path, archive: Path) -> None:
    """Write a pair of files as an archive, in which they lie in a folder of their own name."""
    with tarfile.open(archive, "w", format=tarfile.PAX_FORMAT) as packed:
        for path in (meta.with_suffix(DATA), meta):
            packed.add(path, f"{meta.stem}/{path.name}")


def open_sigmf(path: Path) -> Recording:
    """Open a recording by the name of any of its files. I and Q count as two channels."""
    if path.suffix.lower() == ARCHIVE and path.exists():
        text, span = _look_in_archive(path)
        return _open(path, _parse(path, text), path, span)
    meta = path if path.suffix.lower() == META else path.with_suffix(META)
    metadata = _parse(meta, read_text(meta))
    name = metadata["global"].get("core:dataset", meta.with_suffix(DATA).name)
    if not isinstance(name, str) or name != Path(name).name or not name:
        raise ValueError(f"{meta}: core:dataset must name a file in the same folder")
    data = meta.with_name(name)
    return _open(meta, metadata, data, (0, data.stat().st_size))


def _look_in_archive(path: Path) -> tuple[str, tuple[int, int]]:
    """Return the metadata and where the samples lie; nothing is extracted."""
    try:
        with tarfile.open(path, "r:") as archive:
            files = {member.name: member for member in archive if member.isfile()}
            names = [name.removesuffix(META) for name in files if name.endswith(META)]
            if len(names) != 1 or names[0] + DATA not in files:
                raise ValueError(f"{path}: the archive must hold exactly one recording")
            meta, data = files[names[0] + META], files[names[0] + DATA]
    except tarfile.TarError as error:
        raise ValueError(f"{path}: not a SigMF archive: {error}") from None
    with path.open("rb") as stream:
        stream.seek(meta.offset_data)
        text = stream.read(min(meta.size, _LARGEST_METADATA)).decode("utf-8-sig", "replace")
    return text, (data.offset_data, min(data.offset_data + data.size, path.stat().st_size))


def _parse(path: Path, text: str) -> dict[str, Any]:
    try:
        metadata = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{path}: not SigMF metadata: {error}") from None
    if not isinstance(metadata, dict) or not isinstance(metadata.get("global"), dict):
        raise ValueError(f"{path}: not SigMF metadata: it has no 'global' object")
    return metadata


def _whole(path: Path, fields: object, key: str, least: int, most: int) -> int:
    value = fields.get(key, least) if isinstance(fields, dict) else None
    if type(value) is not int or not least <= value <= most:
        raise ValueError(f"{path}: {key} must be a whole number from {least} to {most}")
    return value


def _open(path: Path, metadata: dict[str, Any], data: Path, span: tuple[int, int]) -> Recording:
    fields = metadata["global"]
    datatype = _DATATYPE.fullmatch(str(fields.get("core:datatype")))
    if not datatype:
        raise ValueError(f"{path}: unknown core:datatype {fields.get('core:datatype')!r}")
    kind, number, order = datatype.groups()
    dtype = f"{'>' if order == 'b' else '<'}{number[0]}{int(number[1:]) // 8}"
    channels = _whole(path, fields, "core:num_channels", 1, _MOST_CHANNELS)

    rate = fields.get("core:sample_rate")
    if rate is not None and not (type(rate) in (int, float) and 0 < rate < 1e15):
        raise ValueError(f"{path}: core:sample_rate must be a positive number")

    start, stop = span
    captures = metadata.get("captures") or [{}]
    if not isinstance(captures, list):
        raise ValueError(f"{path}: 'captures' must be a list")
    headers = [_whole(path, each, "core:header_bytes", 0, stop - start) for each in captures]
    if any(headers[1:]):
        raise ValueError(f"{path}: headers between the samples are not supported")
    stop -= _whole(path, fields, "core:trailing_bytes", 0, stop - start)
    channels *= 2 if kind == "c" else 1
    return open_binary(data, dtype, channels, rate and float(rate), (start + headers[0], stop))
