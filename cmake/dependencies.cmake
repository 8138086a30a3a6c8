# SPDX-License-Identifier: GPL-3.0-or-later
# Finds GNU Radio, and the Python and pybind11 that it was built with.

# GNU Radio's own package file still asks for CMake's older Python and Boost modules.
foreach(policy CMP0148 CMP0167)
    if(POLICY ${policy})
        cmake_policy(SET ${policy} OLD)
    endif()
endforeach()
set(ENABLE_TESTING OFF CACHE BOOL "GNU Radio's Boost test support")
find_package(Gnuradio 3.10 REQUIRED COMPONENTS blocks fec fft)
find_library(EPPM_FFTW_LIBRARY fftw3f REQUIRED)
find_package(hwy 1.0 REQUIRED)

# GNU Radio's package file sets PYTHON_EXECUTABLE to its own interpreter. A wheel is built for
# the interpreter that runs pip instead.
if(NOT SKBUILD)
    set(Python_EXECUTABLE "${PYTHON_EXECUTABLE}")
endif()
execute_process(
    COMMAND "${PYTHON_EXECUTABLE}" -c "import sysconfig; print(sysconfig.get_config_var('EXT_SUFFIX'))"
    OUTPUT_VARIABLE EPPM_MODULE_SUFFIX OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
if(SKBUILD AND NOT EPPM_MODULE_SUFFIX MATCHES "${SKBUILD_SOABI}")
    message(FATAL_ERROR "GNU Radio does not load in ${Python_EXECUTABLE}. Make the environment "
                        "with: ${PYTHON_EXECUTABLE} -m venv --system-site-packages DIR")
endif()

# Another pybind11, such as pip's, gives "unknown base type gr::block" on import. So take the
# headers from beside GNU Radio's and from nowhere else.
get_target_property(gnuradio_includes gnuradio::gnuradio-runtime INTERFACE_INCLUDE_DIRECTORIES)
find_path(EPPM_PYBIND11_INCLUDE_DIR pybind11/pybind11.h PATHS ${gnuradio_includes} /usr/include
          NO_DEFAULT_PATH REQUIRED DOC "Headers of the pybind11 that GNU Radio was built with")
