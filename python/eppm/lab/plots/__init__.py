# SPDX-License-Identifier: GPL-3.0-or-later
"""Pictures of error rates and of waveforms."""
