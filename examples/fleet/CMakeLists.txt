# cmake -S . -B build && cmake --build build
# warren run herring.yaml --plugin build/libfleet.so
cmake_minimum_required(VERSION 3.25)
project(fleet LANGUAGES CXX)

find_package(warren 1 REQUIRED)
add_library(fleet MODULE fleet.cpp)
target_link_libraries(fleet PRIVATE warren::plugin)
