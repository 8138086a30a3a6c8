# SPDX-License-Identifier: GPL-3.0-or-later
"""Rooms from their geometry: lamps, boxes and a receiver, and the light between them."""

from .room import Room

__all__ = ["Room"]
