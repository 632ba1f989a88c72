/* Stands in for the CUDA libraries beneath ONNX Runtime's real CUDA provider.
 *
 * Device memory is host memory, and no kernel runs. Each launch, copy or fill on a stream adds a
 * line to the file that SIMULATED_LAUNCHES names. SIMULATED_CUDA_ERROR makes a call fail. The
 * fixture that builds this adds the other functions, which log if they compute and return success.
 */
#include <cuda_runtime_api.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* An H100. */
enum { MAJOR = 9, MULTIPROCESSORS = 132, SHARED_BYTES = 227 << 10, MOST_BLOCKS = 2147483647 };
static const size_t MEMORY_BYTES = 80ul << 30;

int launched(const char *name) {
  FILE *log = fopen(getenv("SIMULATED_LAUNCHES"), "a");
  fprintf(log, "%s\n", name);
  return fclose(log);
}

static int handle(void *into) {
  *(void **)into = malloc(1);
  return cudaSuccess;
}

static cudaError_t last_error;

static cudaError_t fault(cudaError_t error) {
  const char *chosen = getenv("SIMULATED_CUDA_ERROR");
  return chosen && atoi(chosen) == error ? last_error = error : cudaSuccess;
}

cudaError_t cudaGetLastError(void) {
  cudaError_t error = last_error;
  last_error = cudaSuccess;
  return error;
}

const char *cudaGetErrorName(cudaError_t error) { return "cudaError"; }

const char *cudaGetErrorString(cudaError_t error) {
  return error == cudaErrorInsufficientDriver
             ? "CUDA driver version is insufficient for CUDA runtime version"
         : error == cudaErrorNoKernelImageForDevice
             ? "no kernel image is available for execution on the device"
             : "simulated";
}

/* The compiler's glue names each kernel as the provider loads. */
static struct {
  const void *function;
  const char *name;
} kernels[1 << 17];
static int registered;

void __cudaRegisterFunction(void **binary, const void *function, const char *name) {
  kernels[registered].function = function;
  kernels[registered++].name = name;
}

int __cudaGetKernel(const void **kernel, const void *function) {
  *kernel = function;
  return cudaSuccess;
}

int __cudaLaunchKernel(const void *function) {
  int at = 0;
  while (at < registered && kernels[at].function != function) at++;
  launched(at < registered ? kernels[at].name : "kernel");
  return fault(cudaErrorNoKernelImageForDevice);
}

cudaError_t cudaMemcpy(void *to, const void *from, size_t bytes, enum cudaMemcpyKind kind) {
  memmove(to, from, bytes);
  return cudaSuccess;
}

cudaError_t cudaMemcpyAsync(void *to, const void *from, size_t bytes, enum cudaMemcpyKind kind,
                            cudaStream_t stream) {
  memmove(to, from, bytes);
  return launched("copy");
}

cudaError_t cudaStreamBeginCapture(cudaStream_t stream, enum cudaStreamCaptureMode mode) {
  return launched("begin capture");
}

cudaError_t cudaStreamEndCapture(cudaStream_t stream, cudaGraph_t *graph) {
  launched("end capture");
  return handle(graph);
}

cudaError_t cudaStreamIsCapturing(cudaStream_t stream, enum cudaStreamCaptureStatus *status) {
  *status = cudaStreamCaptureStatusNone;
  return cudaSuccess;
}

cudaError_t cudaGetDeviceCount(int *count) {
  *count = 1;
  return fault(cudaErrorInsufficientDriver);
}

cudaError_t cudaSetDevice(int device) {
  return fault(cudaErrorInsufficientDriver) | fault(cudaErrorDevicesUnavailable);
}

cudaError_t cudaGetDevice(int *device) { return *device = 0; }

cudaError_t cudaGetDeviceProperties(struct cudaDeviceProp *into, int device) {
  *into = (struct cudaDeviceProp){.major = MAJOR,
                                  .multiProcessorCount = MULTIPROCESSORS,
                                  .totalGlobalMem = MEMORY_BYTES,
                                  .warpSize = 32,
                                  .maxThreadsPerBlock = 1024,
                                  .maxThreadsPerMultiProcessor = 2048,
                                  .maxThreadsDim = {1024, 1024, 64},
                                  .maxGridSize = {MOST_BLOCKS, 65535, 65535},
                                  .sharedMemPerBlock = 48 << 10,
                                  .sharedMemPerBlockOptin = SHARED_BYTES,
                                  .sharedMemPerMultiprocessor = SHARED_BYTES};
  return cudaSuccess;
}

cudaError_t cudaDeviceGetAttribute(int *value, enum cudaDeviceAttr attribute, int device) {
  switch (attribute) {
    case cudaDevAttrComputeCapabilityMajor: *value = MAJOR; break;
    case cudaDevAttrComputeCapabilityMinor: *value = 0; break;
    case cudaDevAttrMultiProcessorCount: *value = MULTIPROCESSORS; break;
    case cudaDevAttrMaxGridDimX: *value = MOST_BLOCKS; break;
    case cudaDevAttrMaxSharedMemoryPerBlockOptin:
    case cudaDevAttrMaxSharedMemoryPerMultiprocessor: *value = SHARED_BYTES; break;
    default: *value = 1024;
  }
  return cudaSuccess;
}

cudaError_t cudaFuncGetAttributes(struct cudaFuncAttributes *into, const void *function) {
  *into = (struct cudaFuncAttributes){.ptxVersion = 10 * MAJOR, .maxThreadsPerBlock = 1024};
  return cudaSuccess;
}

cudaError_t cudaOccupancyMaxActiveBlocksPerMultiprocessorWithFlags(
    int *blocks, const void *function, int threads, size_t shared, unsigned flags) {
  *blocks = 1;
  return cudaSuccess;
}

cudaError_t cudaMemGetInfo(size_t *unused, size_t *total) {
  *unused = *total = MEMORY_BYTES;
  return cudaSuccess;
}

cudaError_t cudaMalloc(void **memory, size_t bytes) { return posix_memalign(memory, 256, bytes); }
cudaError_t cudaMallocHost(void **memory, size_t bytes) { return cudaMalloc(memory, bytes); }
cudaError_t cudaFreeHost(void *memory) { return cudaFree(memory); }

cudaError_t cudaFree(void *memory) {
  free(memory);
  return cudaSuccess;
}

cudaError_t cudaStreamCreateWithFlags(cudaStream_t *into, unsigned flags) { return handle(into); }
cudaError_t cudaEventCreateWithFlags(cudaEvent_t *into, unsigned flags) { return handle(into); }
int cublasCreate_v2(void *into) { return handle(into); }
int cublasLtCreate(void *into) { return handle(into); }
int cudnnCreate(void *into) { return handle(into); }
size_t cudnnGetVersion(void) { return 92900; }
const char *cudnnGetErrorString(int status) { return "simulated"; }

/* Every convolution has one engine, which needs no memory. */
enum { HEURISTIC_RESULTS = 202, TYPE_INT64 = 3, TYPE_INT32 = 23 };

int cudnnBackendCreateDescriptor(int type, void *into) { return handle(into); }

int cudnnBackendGetAttribute(void *of, int name, int type, long wanted, long *count, void *values) {
  if (count) *count = name == HEURISTIC_RESULTS || wanted == 1;
  if (values && wanted == 1 && type == TYPE_INT64) *(long *)values = 0;
  if (values && wanted == 1 && type == TYPE_INT32) *(int *)values = 0;
  return 0;
}

int cudnnGetReductionWorkspaceSize(void *cudnn, void *how, void *from, void *to, size_t *bytes) {
  return *bytes = 0;
}

int cudnnGetReductionIndicesSize(void *cudnn, void *how, void *from, void *to, size_t *bytes) {
  return *bytes = 0;
}
