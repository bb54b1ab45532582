// The Laplacian and bilateral filters of opc-filters. After a change, run `cargo xtask cuda-ptx`.
//
// One thread handles one pixel. Images are dense planes (all x, then all y, then all z) and threads
// are numbered as pixels are, so each access of a warp is coalesced. Threads never wait for each
// other: neighbours come through the read-only cache. That is also what lets the tests' stand-in
// driver run this file on a CPU, one thread after another.
//
// An image has fewer than 2^32 / 6 pixels, so `unsigned` indexes six planes.

// As in opc-filters: starts every squared distance and total weight, so that neither is zero.
constexpr float TINY = 1e-30f;
// As in opc-filters: added to each bilateral exponent, to keep the square of a sum in range.
constexpr float EXPONENT_BIAS = 35.0f;
// As in opc-filters: a triangle's own normal counts only if nothing else does.
constexpr float OWN_EXPONENT = -80.0f;
constexpr float LOG2_E = 1.44269504f;
constexpr float LARGEST = 3.40282347e38f;

struct Vec {
    float x, y, z;
};

static __device__ Vec operator+(Vec a, Vec b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
static __device__ Vec operator-(Vec a, Vec b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
static __device__ Vec operator*(float k, Vec a) { return {k * a.x, k * a.y, k * a.z}; }
static __device__ float square(Vec a) { return a.x * a.x + a.y * a.y + a.z * a.z; }

// __fmul_rn is never fused: with both products rounded alike, two equal edges give exactly zero.
static __device__ Vec cross(Vec a, Vec b) {
    return {__fmul_rn(a.y, b.z) - __fmul_rn(a.z, b.y), __fmul_rn(a.z, b.x) - __fmul_rn(a.x, b.z),
            __fmul_rn(a.x, b.y) - __fmul_rn(a.y, b.x)};
}

// The unit vector along `a`, or `otherwise` if its length is zero, NaN or overflows.
static __device__ Vec unit_or(Vec a, Vec otherwise) {
    const float squared = square(a);
    return squared > 0.0f && squared <= LARGEST ? rsqrtf(squared) * a : otherwise;
}

// This thread's place in the image.
struct Pixel {
    unsigned rows, cols, count, index, row, column;

    __device__ Pixel(unsigned rows, unsigned cols)
        : rows(rows), cols(cols), count(rows * cols), index(blockIdx.x * blockDim.x + threadIdx.x),
          row(index / cols), column(index % cols) {}

    // Whether the image extends `before` pixels up and left of this one, and `after` down and right.
    __device__ bool has_room(unsigned before, unsigned after) const {
        return row >= before && column >= before && row + after < rows && column + after < cols;
    }

    // The vector of pixel `at` in the `k`-th group of three planes.
    __device__ Vec load(const float* __restrict__ planes, unsigned k, unsigned at) const {
        at += 3 * k * count;
        return {planes[at], planes[at + count], planes[at + 2 * count]};
    }

    __device__ void store(float* __restrict__ planes, unsigned k, Vec value) const {
        const unsigned at = index + 3 * k * count;
        planes[at] = value.x;
        planes[at + count] = value.y;
        planes[at + 2 * count] = value.z;
    }

    // Calls `visit` with every other pixel within `reach` rows and columns.
    template <typename Visit> __device__ void for_neighbours(unsigned reach, Visit visit) const {
        for (unsigned u = row - reach; u <= row + reach; ++u) {
            for (unsigned v = column - reach; v <= column + reach; ++v) {
                const unsigned other = u * cols + v;
                if (other != index) visit(other);
            }
        }
    }
};

extern "C" __global__ void laplacian_pass(const float* __restrict__ points, float* __restrict__ smoothed,
                                          unsigned rows, unsigned cols, unsigned reach, float lambda,
                                          float max_squared) {
    const Pixel pixel(rows, cols);
    if (pixel.index >= pixel.count) return;
    Vec point = pixel.load(points, 0, pixel.index);
    if (pixel.has_room(reach, reach)) {
        Vec pull = {0.0f, 0.0f, 0.0f};
        float total = TINY;
        pixel.for_neighbours(reach, [&](unsigned other) {
            const Vec towards = pixel.load(points, 0, other) - point;
            const float squared = TINY + square(towards);
            // False for NaN too, which skips invalid points.
            if (squared <= max_squared) {
                const float weight = rsqrtf(squared);
                pull = pull + weight * towards;
                total += weight;
            }
        });
        point = point + (lambda / total) * pull;
    }
    pixel.store(smoothed, 0, point);
}

// The unit normal and the centroid of both triangles of each cell; NaN where there is none.
extern "C" __global__ void triangles(const float* __restrict__ points, float* __restrict__ normals,
                                     float* __restrict__ centroids, unsigned rows, unsigned cols) {
    const Pixel pixel(rows, cols);
    if (pixel.index >= pixel.count) return;
    const float nan = __int_as_float(0x7fc00000);
    const Vec missing = {nan, nan, nan};
    Vec p1 = missing, p2 = missing, p3 = missing, p4 = missing;
    if (pixel.has_room(0, 1)) {
        p1 = pixel.load(points, 0, pixel.index);
        p2 = pixel.load(points, 0, pixel.index + 1);
        p3 = pixel.load(points, 0, pixel.index + cols + 1);
        p4 = pixel.load(points, 0, pixel.index + cols);
    }
    const auto triangle = [&](unsigned k, Vec a, Vec b, Vec c) {
        pixel.store(normals, k, unit_or(cross(b - a, c - a), missing));
        pixel.store(centroids, k, (1.0f / 3.0f) * (a + b + c));
    };
    triangle(0, p3, p2, p1);
    triangle(1, p1, p4, p3);
}

extern "C" __global__ void bilateral_pass(const float* __restrict__ normals, const float* __restrict__ centroids,
                                          float* __restrict__ smoothed, unsigned rows, unsigned cols,
                                          unsigned reach, float sigma_length, float sigma_angle) {
    const Pixel pixel(rows, cols);
    if (pixel.index >= pixel.count) return;
    Vec own[2] = {pixel.load(normals, 0, pixel.index), pixel.load(normals, 1, pixel.index)};
    // The last row and column of pixels start no cell, so the border is one wider there.
    if (pixel.has_room(reach, reach + 1)) {
        const float per_length = 0.5f * LOG2_E / (sigma_length * sigma_length);
        const float per_angle = 0.5f * LOG2_E / (sigma_angle * sigma_angle);
        const float own_weight = exp2f(EXPONENT_BIAS + OWN_EXPONENT);
        const Vec here[2] = {pixel.load(centroids, 0, pixel.index), pixel.load(centroids, 1, pixel.index)};
        Vec sums[2] = {own_weight * own[0], own_weight * own[1]};
        pixel.for_neighbours(reach, [&](unsigned other) {
            for (unsigned j = 0; j < 2; ++j) {
                const Vec normal = pixel.load(normals, j, other), there = pixel.load(centroids, j, other);
                for (unsigned k = 0; k < 2; ++k) {
                    const float unlike = per_length * square(there - here[k]) + per_angle * square(normal - own[k]);
                    const float weight = exp2f(EXPONENT_BIAS - unlike);
                    // False for NaN too, which skips missing triangles.
                    if (weight > 0.0f) sums[k] = sums[k] + weight * normal;
                }
            }
        });
        for (unsigned k = 0; k < 2; ++k) own[k] = unit_or(sums[k], own[k]);
    }
    for (unsigned k = 0; k < 2; ++k) pixel.store(smoothed, k, own[k]);
}
