# SPDX-License-Identifier: GPL-3.0-or-later
# The packet link's convolutional code is gr-fec's.
target_link_libraries(eppm-options INTERFACE gnuradio::gnuradio-fec)
# Spectra are FFTW's, planned under gr-fft's lock.
target_link_libraries(eppm-options INTERFACE gnuradio::gnuradio-fft ${EPPM_FFTW_LIBRARY})
