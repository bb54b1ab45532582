// A stand-in for libcuda.so.1 that runs the kernels' source on the CPU. It is for tests only;
// `cargo xtask cuda-check` builds it.
//
// It is stricter than a driver, so that a host mistake shows: work runs only when its stream is
// waited for, fresh memory holds rubbish, device memory can be touched by nothing but queued work,
// copies need pinned memory, and a kernel's parameters must be those that the loaded PTX declares.
// It does not execute the PTX.

#include <sys/mman.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <cstring>
#include <functional>
#include <map>
#include <mutex>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

// What the kernels take from CUDA.
#define __global__
#define __device__
static struct { unsigned x; } blockIdx, blockDim, threadIdx;
static float rsqrtf(float x) { return 1.0f / std::sqrt(x); }
static float __fmul_rn(float a, float b) { return a * b; }
static float __int_as_float(int bits) {
    float value;
    std::memcpy(&value, &bits, sizeof value);
    return value;
}

#include "filters.cu"

namespace {

enum Result { SUCCESS = 0, INVALID_VALUE = 1, INVALID_CONTEXT = 201, NOT_FOUND = 500 };

using Work = std::function<void()>;
using Stream = std::vector<Work>;
using Module = std::string;

std::mutex lock;
thread_local bool has_context = false;
// Contexts, modules, streams and allocations that have not been given back.
long live = 0;
std::map<std::string, long> calls;
struct { std::string function; long skip = 0; int code = SUCCESS; } fault;

// Counts a call, and tells whether it is the one that was told to fail.
bool must_fail(const char* function) {
    ++calls[function];
    return fault.function == function && fault.skip-- == 0;
}

#define ENTER                                      \
    const std::lock_guard<std::mutex> guard(lock); \
    if (must_fail(__func__)) return fault.code
#define ENTER_IN_CONTEXT \
    ENTER;               \
    if (!has_context || live == 0) return INVALID_CONTEXT

// Allocations that end at an unreadable page, so that an overrun crashes the test.
class Heap {
    static constexpr size_t PAGE = 65536;
    struct Block { char* pages; size_t padded, bytes; };
    std::map<const char*, Block> blocks;

public:
    char* allocate(size_t bytes) {
        const size_t padded = (bytes + PAGE - 1) / PAGE * PAGE;
        auto* pages = static_cast<char*>(mmap(nullptr, padded + PAGE, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
        mprotect(pages, padded, PROT_READ | PROT_WRITE);
        std::memset(pages, 0x44, padded);
        blocks[pages + padded - bytes] = {pages, padded, bytes};
        ++live;
        return pages + padded - bytes;
    }

    int release(const char* address) {
        const auto found = blocks.find(address);
        if (found == blocks.end()) return INVALID_VALUE;
        munmap(found->second.pages, found->second.padded + PAGE);
        blocks.erase(found);
        --live;
        return SUCCESS;
    }

    bool holds(const char* address, size_t bytes) const {
        return std::any_of(blocks.begin(), blocks.end(), [&](const auto& block) {
            return block.first <= address && address + bytes <= block.first + block.second.bytes;
        });
    }

    void protect(int access) const {
        for (const auto& block : blocks) mprotect(block.second.pages, block.second.padded, access);
    }
} device, pinned;

struct Kernel {
    // The PTX type of each parameter, in order.
    std::string signature;
    // Copies a launch's arguments, and gives the work of one thread.
    std::function<Work(void**)> bind;
};

const char* ptx_type(const float*) { return "u64"; }
const char* ptx_type(unsigned) { return "u32"; }
const char* ptx_type(float) { return "f32"; }

template <typename... Parameters, size_t... I>
Kernel wrap(void (*kernel)(Parameters...), std::index_sequence<I...>) {
    return {(std::string() + ... + ptx_type(Parameters{})), [kernel](void** arguments) -> Work {
                const std::tuple<Parameters...> copied{*static_cast<Parameters*>(arguments[I])...};
                return [kernel, copied] { std::apply(kernel, copied); };
            }};
}

template <typename... Parameters> Kernel wrap(void (*kernel)(Parameters...)) {
    return wrap(kernel, std::index_sequence_for<Parameters...>());
}

const std::map<std::string, Kernel> kernels = {
    {"laplacian_pass", wrap(laplacian_pass)}, {"triangles", wrap(triangles)}, {"bilateral_pass", wrap(bilateral_pass)}};

std::string declared_signature(const Module& ptx, const std::string& name) {
    std::string signature;
    const std::string marker = ".param .";
    size_t at = ptx.find(".entry " + name + "(");
    const size_t end = ptx.find(')', at);
    while ((at = ptx.find(marker, at)) < end) signature += ptx.substr(at += marker.size(), 3);
    return signature;
}

}  // namespace

extern "C" {

// Makes the call of `function` that comes after `skip` more return `code`.
void stand_in_fail(const char* function, long skip, int code) { fault = {function, skip, code}; }
long stand_in_calls(const char* function) { return calls[function]; }
long stand_in_live() { return live; }

int cuInit(unsigned) {
    ENTER;
    return SUCCESS;
}

int cuDeviceGet(int* handle, int ordinal) {
    ENTER;
    *handle = ordinal;
    return SUCCESS;
}

int cuDeviceGetName(char* name, int length, int) {
    ENTER;
    std::snprintf(name, length, "stand-in on the CPU");
    return SUCCESS;
}

int cuDevicePrimaryCtxRetain(void** context, int) {
    ENTER;
    *context = &live;
    ++live;
    return SUCCESS;
}

int cuDevicePrimaryCtxRelease_v2(int) {
    ENTER;
    --live;
    return SUCCESS;
}

int cuCtxSetCurrent(void* context) {
    ENTER;
    has_context = context != nullptr;
    return SUCCESS;
}

int cuModuleLoadDataEx(Module** module, const char* ptx, unsigned, void*, void*) {
    ENTER_IN_CONTEXT;
    *module = new Module(ptx);
    ++live;
    return SUCCESS;
}

int cuModuleGetFunction(const Kernel** kernel, const Module* module, const char* name) {
    ENTER_IN_CONTEXT;
    const auto found = kernels.find(name);
    if (found == kernels.end() || found->second.signature != declared_signature(*module, name)) return NOT_FOUND;
    *kernel = &found->second;
    return SUCCESS;
}

int cuModuleUnload(Module* module) {
    ENTER_IN_CONTEXT;
    delete module;
    --live;
    return SUCCESS;
}

int cuStreamCreateWithPriority(Stream** stream, unsigned, int) {
    ENTER_IN_CONTEXT;
    *stream = new Stream;
    ++live;
    return SUCCESS;
}

int cuStreamSynchronize(Stream* stream) {
    // Taken first: a wait that fails loses its work, as after a fault on a GPU.
    const Stream queued = std::exchange(*stream, {});
    ENTER_IN_CONTEXT;
    device.protect(PROT_READ | PROT_WRITE);
    for (const Work& work : queued) work();
    device.protect(PROT_NONE);
    return SUCCESS;
}

int cuStreamDestroy_v2(Stream* stream) {
    ENTER_IN_CONTEXT;
    // Work that nobody waited for counts as a leak.
    if (!stream->empty()) return INVALID_VALUE;
    delete stream;
    --live;
    return SUCCESS;
}

int cuMemAlloc_v2(char** address, size_t bytes) {
    ENTER_IN_CONTEXT;
    *address = device.allocate(bytes);
    device.protect(PROT_NONE);
    return SUCCESS;
}

int cuMemFree_v2(const char* address) {
    ENTER_IN_CONTEXT;
    return device.release(address);
}

int cuMemAllocHost_v2(char** address, size_t bytes) {
    ENTER_IN_CONTEXT;
    *address = pinned.allocate(bytes);
    return SUCCESS;
}

int cuMemFreeHost(const char* address) {
    ENTER_IN_CONTEXT;
    return pinned.release(address);
}

int cuMemcpyHtoDAsync_v2(char* to, const char* from, size_t bytes, Stream* stream) {
    ENTER_IN_CONTEXT;
    if (!device.holds(to, bytes) || !pinned.holds(from, bytes)) return INVALID_VALUE;
    stream->push_back([=] { std::memcpy(to, from, bytes); });
    return SUCCESS;
}

int cuMemcpyDtoHAsync_v2(char* to, const char* from, size_t bytes, Stream* stream) {
    ENTER_IN_CONTEXT;
    if (!pinned.holds(to, bytes) || !device.holds(from, bytes)) return INVALID_VALUE;
    stream->push_back([=] { std::memcpy(to, from, bytes); });
    return SUCCESS;
}

int cuLaunchKernel(const Kernel* kernel, unsigned blocks, unsigned grid_y, unsigned grid_z, unsigned threads,
                   unsigned block_y, unsigned block_z, unsigned, Stream* stream, void** arguments, void**) {
    ENTER_IN_CONTEXT;
    if (blocks == 0 || threads == 0 || threads > 1024 || grid_y * grid_z * block_y * block_z != 1) return INVALID_VALUE;
    stream->push_back([blocks, threads, thread = kernel->bind(arguments)] {
        blockDim.x = threads;
        for (blockIdx.x = 0; blockIdx.x < blocks; ++blockIdx.x) {
            for (threadIdx.x = 0; threadIdx.x < threads; ++threadIdx.x) thread();
        }
    });
    return SUCCESS;
}

}  // extern "C"
