file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
list(REMOVE_ITEM sources ${CMAKE_CURRENT_SOURCE_DIR}/kernel.c)
target_sources(orrery_core PRIVATE ${sources})

# With a sanitizer's checks, the kernel takes twice as long to compile at -O3.
set(optimization -O3)
if(ORRERY_SANITIZE)
  set(optimization -O1)
endif()

# orrery_kernel(NAME FLAGS...): the kernel for one instruction set. dispatch.c chooses among them at run time.
function(orrery_kernel name)
  add_library(orrery_kernel_${name} OBJECT kernel.c)
  target_include_directories(orrery_kernel_${name} PRIVATE ${PROJECT_SOURCE_DIR}/src)
  target_compile_options(orrery_kernel_${name} PRIVATE ${optimization} -fno-math-errno -ffp-contract=fast ${ARGN})
  target_sources(orrery_core PRIVATE $<TARGET_OBJECTS:orrery_kernel_${name}>)
  set_property(TARGET orrery_core APPEND PROPERTY ORRERY_KERNELS ${name})
endfunction()

if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64|amd64")
  # The first stays generic even where the builder's own flags ask for more.
  orrery_kernel(generic -mno-avx)
  orrery_kernel(avx2 -mavx2 -mfma -mbmi -mbmi2 -mno-avx512f)
  orrery_kernel(avx512 -mavx512f -mavx512dq -mavx512bw -mavx512vl -mfma -mbmi -mbmi2)
else()
  orrery_kernel(generic)
endif()
