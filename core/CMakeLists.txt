find_package(Boost 1.74 REQUIRED)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(Threads REQUIRED)
find_path(WARREN_KLU_INCLUDE klu.h PATH_SUFFIXES suitesparse REQUIRED)

# Loading a shared library takes longer than a small simulation, so the program takes archives
# where there are any. IDAS contains IDA.
foreach(name sundials_idas klu btf amd colamd suitesparseconfig yaml-cpp)
  find_library(WARREN_SHARED_${name} ${name} REQUIRED)
  find_library(WARREN_STATIC_${name} NAMES lib${name}.a ${name} REQUIRED)
  list(APPEND shared_dependencies ${WARREN_SHARED_${name}})
  list(APPEND static_dependencies ${WARREN_STATIC_${name}})
endforeach()

# All that a plug-in needs: it takes its symbols from the program that loads it.
add_library(warren_plugin INTERFACE)
add_library(warren::plugin ALIAS warren_plugin)
set_target_properties(warren_plugin PROPERTIES EXPORT_NAME plugin)
target_compile_features(warren_plugin INTERFACE cxx_std_20)
target_include_directories(warren_plugin INTERFACE
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/core>
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/components>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)

set(patterns ${PROJECT_SOURCE_DIR}/components/*.cpp)
foreach(folder support expression model yaml flatten structure kernel solve analysis render warren)
  list(APPEND patterns ${folder}/*.cpp)
endforeach()
file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${patterns})
add_library(warren_objects OBJECT ${sources})
target_link_libraries(warren_objects PUBLIC warren_plugin Threads::Threads ${CMAKE_DL_LIBS}
                                     PRIVATE Boost::headers Eigen3::Eigen)
target_include_directories(warren_objects SYSTEM PRIVATE ${WARREN_KLU_INCLUDE})
target_precompile_headers(warren_objects PRIVATE
  <algorithm> <array> <atomic> <cmath> <deque> <functional> <map> <memory> <mutex> <numeric>
  <optional> <set> <span> <stdexcept> <string> <unordered_map> <variant> <vector>)

add_library(warren SHARED)
add_library(warren::warren ALIAS warren)
target_link_libraries(warren PUBLIC warren_plugin
                             PRIVATE $<BUILD_INTERFACE:warren_objects> ${shared_dependencies})
set_target_properties(warren PROPERTIES VERSION ${PROJECT_VERSION}
                                        SOVERSION ${PROJECT_VERSION_MAJOR})

file(GLOB commands CONFIGURE_DEPENDS cli/*.cpp)
add_library(warren_commands OBJECT ${commands})
target_link_libraries(warren_commands PRIVATE warren_plugin Boost::headers)
target_precompile_headers(warren_commands REUSE_FROM warren_objects)
add_executable(warren_program)
add_executable(warren::program ALIAS warren_program)
target_link_libraries(warren_program PRIVATE warren_commands warren_objects ${static_dependencies})
set_target_properties(warren_program PROPERTIES OUTPUT_NAME warren EXPORT_NAME program
  ENABLE_EXPORTS ON RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
