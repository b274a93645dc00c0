# The same addon as binding.gyp, for cmake-js: npm run build:cmake
cmake_minimum_required(VERSION 3.16)
project(golum LANGUAGES CXX)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS native/sources.txt)
file(STRINGS native/sources.txt GOLUM_SOURCES)
find_package(Threads REQUIRED)

# Most of the compile time goes on headers, so sources are compiled in groups. Kernels, and the tables of fits,
# reuse names and stand alone.
foreach(source IN LISTS GOLUM_SOURCES)
  file(STRINGS ${source} kernels REGEX "^#define GOLUM_KERNELS")
  if(kernels OR source MATCHES "/fits/")
    set_source_files_properties(${source} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  endif()
endforeach()

add_library(golum SHARED ${GOLUM_SOURCES} ${CMAKE_JS_SRC})
set_target_properties(golum PROPERTIES
  PREFIX "" SUFFIX ".node" CXX_STANDARD 17 CXX_STANDARD_REQUIRED ON CXX_EXTENSIONS OFF
  CXX_VISIBILITY_PRESET hidden UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 24)
target_include_directories(golum PRIVATE native)
target_include_directories(golum SYSTEM PRIVATE ${CMAKE_JS_INC})
target_compile_definitions(golum PRIVATE NAPI_VERSION=8 NAPI_CPP_EXCEPTIONS NODE_ADDON_API_DISABLE_DEPRECATED)
target_compile_options(golum PRIVATE -ffp-contract=fast -fno-math-errno -Wall -Wextra -Wno-psabi)
target_link_libraries(golum PRIVATE ${CMAKE_JS_LIB} Threads::Threads ${CMAKE_DL_LIBS})

# For scripts/test-sanitizers.sh. The standard library also checks its indices.
if(GOLUM_SANITIZE)
  target_compile_options(golum PRIVATE -O1 -fsanitize=${GOLUM_SANITIZE} -fno-sanitize-recover=all)
  target_compile_definitions(golum PRIVATE _GLIBCXX_ASSERTIONS)
  target_link_options(golum PRIVATE -fsanitize=${GOLUM_SANITIZE})
endif()
