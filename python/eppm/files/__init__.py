# SPDX-License-Identifier: GPL-3.0-or-later
"""Users' files: text, tables, quantities, versioned JSON and atomic writes."""

import os
from typing import TypeAlias

FilePath: TypeAlias = str | os.PathLike[str]
