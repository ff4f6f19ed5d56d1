cmake_minimum_required(VERSION 3.16)

file(STRINGS "${CMAKE_CURRENT_SOURCE_DIR}/chordal.h" version_line REGEX "#define CHORDAL_VERSION \"")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version_line}")
project(chordal VERSION ${version} LANGUAGES C
        DESCRIPTION "Learn chordal graphs from conditional-independence tests")

string(COMPARE EQUAL "${CMAKE_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}" is_top_level)
option(CHORDAL_INSTALL "Install the libraries, the header and the package files" ${is_top_level})
if(is_top_level AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

include(GNUInstallDirs)
find_package(Threads REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/*/*.c")
add_library(chordal_objects OBJECT ${sources})
set_target_properties(chordal_objects PROPERTIES
  C_STANDARD 11 C_STANDARD_REQUIRED ON C_EXTENSIONS OFF
  C_VISIBILITY_PRESET hidden POSITION_INDEPENDENT_CODE ON)
target_compile_options(chordal_objects PRIVATE -ffp-contract=off)

foreach(kind static shared)
  string(TOUPPER ${kind} KIND)
  add_library(chordal_${kind} ${KIND} $<TARGET_OBJECTS:chordal_objects>)
  add_library(chordal::${kind} ALIAS chordal_${kind})
  set_target_properties(chordal_${kind} PROPERTIES OUTPUT_NAME chordal EXPORT_NAME ${kind})
  target_include_directories(chordal_${kind} INTERFACE
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  target_link_libraries(chordal_${kind} PRIVATE Threads::Threads m)
endforeach()
set_target_properties(chordal_shared PROPERTIES
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})

add_library(chordal INTERFACE)
add_library(chordal::chordal ALIAS chordal)
if(BUILD_SHARED_LIBS)
  target_link_libraries(chordal INTERFACE chordal_shared)
else()
  target_link_libraries(chordal INTERFACE chordal_static)
endif()

if(CHORDAL_INSTALL)
  include(CMakePackageConfigHelpers)
  set(package_folder "${CMAKE_INSTALL_LIBDIR}/cmake/chordal")
  write_basic_package_version_file(chordalConfigVersion.cmake COMPATIBILITY AnyNewerVersion)

  # Relative to the .pc file, so that an installed tree can be moved.
  set(pc_folder "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig")
  file(RELATIVE_PATH pc_to_include "${pc_folder}" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
  configure_file(cmake/chordal.pc.in chordal.pc @ONLY)

  install(TARGETS chordal chordal_static chordal_shared EXPORT chordalTargets)
  install(EXPORT chordalTargets NAMESPACE chordal:: DESTINATION "${package_folder}")
  install(FILES chordal.h DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
  install(FILES cmake/chordalConfig.cmake "${PROJECT_BINARY_DIR}/chordalConfigVersion.cmake"
          DESTINATION "${package_folder}")
  install(FILES "${PROJECT_BINARY_DIR}/chordal.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
endif()
