cmake_minimum_required(VERSION 3.16)
project(consumer LANGUAGES CXX)

# Either give -DCHORDAL_SOURCES=<the folder with chordal.h>, or install the library first.
if(CHORDAL_SOURCES)
  add_subdirectory("${CHORDAL_SOURCES}" chordal)
else()
  find_package(chordal 0.1 REQUIRED)
endif()

# chordal::chordal is whichever of these two BUILD_SHARED_LIBS chose.
foreach(kind chordal static shared)
  add_executable(with_${kind} main.cpp)
  target_compile_features(with_${kind} PRIVATE cxx_std_11)
  target_compile_options(with_${kind} PRIVATE -Wall -Wextra -Wpedantic -Werror)
  target_link_libraries(with_${kind} PRIVATE chordal::${kind})
endforeach()
