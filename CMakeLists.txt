cmake_minimum_required(VERSION 3.25)
project(warren VERSION 1.0.0 LANGUAGES C CXX
        DESCRIPTION "Acausal modelling of ecosystems")

option(WARREN_CERES "Fit models to data, with Ceres Solver" ON)
option(WARREN_MPI "Share sweeps among machines, with MPI" ON)
option(WARREN_SERVER "Serve the live page, with cpp-httplib" ON)
option(WARREN_GRAPHVIZ "Lay out diagrams, with Graphviz's dot program" ON)
option(WARREN_TESTS "Build the tests" OFF)
option(WARREN_WARNINGS_AS_ERRORS "Treat compiler warnings as errors" OFF)
option(WARREN_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
  set(CMAKE_CXX_FLAGS_RELEASE "-O2" CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
include(GNUInstallDirs)

# Contraction stays off so that every processor, and every SIMD width, gives the same bits.
add_compile_options(-Wall -Wextra -Wshadow -Wconversion -Wno-missing-field-initializers
                    -ffp-contract=off -fno-math-errno -fno-trapping-math -fopenmp-simd
                    -fno-semantic-interposition)
if(WARREN_WARNINGS_AS_ERRORS)
  add_compile_options(-Werror)
endif()
if(WARREN_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -g1)
  add_link_options(-fsanitize=address,undefined)
endif()

add_subdirectory(core)
if(WARREN_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
