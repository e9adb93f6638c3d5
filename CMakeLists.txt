cmake_minimum_required(VERSION 3.18...3.31)
project(rbd LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

# The module stands beside the package, not in it, so that Python started in a checkout,
# where the uncompiled rbd/ shadows the installed one, still finds the kernel.
file(GLOB sources CONFIGURE_DEPENDS rbd/solver/kernel/*.cpp)
nanobind_add_module(_rbd_kernel NOMINSIZE ${sources})
find_package(Threads REQUIRED)
target_link_libraries(_rbd_kernel PRIVATE Threads::Threads)
if(NOT MSVC)
  target_compile_options(_rbd_kernel PRIVATE -Wall -Wextra -Werror=switch)
  # So that each processor, and each width of vector, gives the same numbers.
  target_compile_options(_rbd_kernel PRIVATE -ffp-contract=off)
endif()
set(RBD_SANITIZE "" CACHE STRING "Sanitizers to build with, as .ci/sanitize does: address,undefined or thread")
if(RBD_SANITIZE)
  target_compile_definitions(_rbd_kernel PRIVATE _GLIBCXX_ASSERTIONS)
  target_compile_options(_rbd_kernel PRIVATE -O1 -g1 -fsanitize=${RBD_SANITIZE} -fno-sanitize-recover=all)
  target_link_options(_rbd_kernel PRIVATE -fsanitize=${RBD_SANITIZE})
endif()

install(TARGETS _rbd_kernel LIBRARY DESTINATION .)
