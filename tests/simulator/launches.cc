// The runtime's modules and launches, with the entry points that nvcc's own host code calls.
#include "tests/simulator/runtime.h"
#include "tests/simulator/warp.h"

namespace gpusim {
namespace {

struct Function {
  Module *module;
  std::string name;
};

struct Registry {
  std::map<std::string, Module> loaded;  // by their images, so that each is parsed once
  std::vector<std::unique_ptr<Module>> linked;
  std::map<const void *, Function> functions;  // by host stub, or by what stands for one
};

Registry &registry() {
  static auto *only = new Registry;
  return *only;
}

// Between the brackets of <<< >>> and the launch.
struct Configuration {
  dim3 grid;
  dim3 block;
  size_t shared;
  cudaStream_t stream;
};

thread_local Configuration configuration;

void check_size(const Kernel &kernel, const Configuration &size) {
  constexpr uint64_t MOST_SHARED = 48 << 10;
  if (size.grid.x == 0 || size.grid.x > INT32_MAX || size.block.x == 0 ||
      size.block.x > kernel.most_threads || kernel.shared_bytes + size.shared > MOST_SHARED) {
    fault(kernel.name + " has an invalid launch size");
  }
  if (size.grid.y * size.grid.z * size.block.y * size.block.z != 1 || size.shared) {
    fault(kernel.name + " needs several dimensions or dynamic shared memory, which are unknown");
  }
}

}  // namespace
}  // namespace gpusim

using namespace gpusim;

cudaError_t cudaLaunchKernel(const void *func, dim3 gridDim, dim3 blockDim, void **args,
                             size_t sharedMem, cudaStream_t stream) {
  return call([&] {
    auto found = registry().functions.find(func);
    if (found == registry().functions.end()) fault("a launch names no kernel");
    const Kernel &kernel = *found->second.module->kernel(found->second.name);
    check_size(kernel, {gridDim, blockDim, sharedMem, stream});
    Launch launch = {&kernel, gridDim.x, blockDim.x, std::vector<uint8_t>(kernel.parameter_bytes)};
    for (const Parameter &parameter : kernel.parameters) {
      std::memcpy(&launch.parameters[parameter.offset], *args++, parameter.size);
    }
    counts().launches++;
    enqueue(stream, [launch]() mutable { run(launch); });
    return cudaSuccess;
  });
}

cudaError_t cudaLibraryLoadData(cudaLibrary_t *library, const void *code, cudaJitOption *, void **,
                                unsigned, cudaLibraryOption *, void **, unsigned) {
  return call([&] {
    std::string image(static_cast<const char *>(code), Module::size_of(code));
    Module *module = &registry().loaded.try_emplace(image, code).first->second;
    track(*library = reinterpret_cast<cudaLibrary_t>(new Module *(module)), "a library");
    return cudaSuccess;
  });
}

cudaError_t cudaLibraryGetKernel(cudaKernel_t *pKernel, cudaLibrary_t library, const char *name) {
  return call([&] {
    expect_live(library, "a library");
    Module *module = *reinterpret_cast<Module **>(library);
    const Kernel *kernel = module->kernel(name);
    if (!kernel) return cudaErrorSymbolNotFound;
    registry().functions[kernel] = {module, name};
    *pKernel = reinterpret_cast<cudaKernel_t>(const_cast<Kernel *>(kernel));
    return cudaSuccess;
  });
}

cudaError_t cudaLibraryUnload(cudaLibrary_t library) {
  return call_to_release([&] {
    untrack(library, "a library");
    delete reinterpret_cast<Module **>(library);
  });
}

// NOLINTBEGIN(bugprone-reserved-identifier): nvcc chose these names
extern "C" {

// The wrapper has a magic number and a version, and then points at the fat binary.
void *__cudaRegisterFatBinary(void *const *wrapper) {
  return registry().linked.emplace_back(std::make_unique<Module>(wrapper[1])).get();
}

void __cudaRegisterFunction(void *module, const void *stub, const char *name) {
  registry().functions[stub] = {static_cast<Module *>(module), name};
  kernel_counts()[name];
}

void __cudaRegisterFatBinaryEnd() {}
void __cudaUnregisterFatBinary() {}
void __cudaRegisterVar() {}

char __cudaInitModule() {
  return 0;
}

unsigned __cudaPushCallConfiguration(dim3 grid, dim3 block, size_t shared, cudaStream_t stream) {
  configuration = {grid, block, shared, stream};
  return 0;
}

cudaError_t __cudaPopCallConfiguration(dim3 *grid, dim3 *block, size_t *shared,
                                       cudaStream_t *stream) {
  *grid = configuration.grid;
  *block = configuration.block;
  *shared = configuration.shared;
  *stream = configuration.stream;
  return cudaSuccess;
}

cudaError_t __cudaGetKernel(const void **kernel, const void *stub) {
  *kernel = stub;
  return cudaSuccess;
}

cudaError_t __cudaLaunchKernel(const void *kernel, dim3 grid, dim3 block, void **arguments,
                               size_t shared, cudaStream_t stream) {
  return cudaLaunchKernel(kernel, grid, block, arguments, shared, stream);
}
}
// NOLINTEND(bugprone-reserved-identifier)
