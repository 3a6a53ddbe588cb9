/* The bookkeeping of the paper's Algorithm 3. It decides what is satisfied, so it needs doubles,
 * and it must round as NumPy does. */

#pragma OPENCL EXTENSION cl_khr_fp64 : enable
#pragma OPENCL FP_CONTRACT OFF
#define STEPS (BLOCK / 16)

inline double double_total(const double16 lanes)
{
  const double8 halves = lanes.lo + lanes.hi;
  const double4 quarters = halves.lo + halves.hi;
  return (quarters.x + quarters.y) + (quarters.z + quarters.w);
}

/* Each block's weighted sum of some columns. `slots` has one row of them per block. */
__kernel void sums(__global const LEVEL *data, __global const int *slots, const int columns,
                   __global const double *factors, const int count, __global double16 *out)
{
  const size_t block = get_global_id(0);
  if (block >= count) {
    return;
  }
  out += block * STEPS;
  for (int step = 0; step < STEPS; step++) {
    out[step] = 0.0;
  }
  for (int column = 0; column < columns; column++) {
    const int slot = slots[block * columns + column];
    for (int step = 0; slot >= 0 && step < STEPS; step++) {
      const float16 levels = load_levels(data + (size_t)slot * SLOT_LENGTH, step);
      out[step] += factors[column] * convert_double16(levels);
    }
  }
}

/* Take `sign` times a slot off what its block misses. Gives the block's loss, and keeps the
 * single-precision copies that `slot_gains` reads. A task is a slot and a block. */
__kernel void add_slots(__global const LEVEL *data, __global const int2 *tasks, const double sign,
                        __global const double16 *weights, const double scale,
                        __global double16 *missing, __global float16 *lacking,
                        __global float16 *rates, const int count, __global double *losses)
{
  const int task = get_global_id(0);
  if (task >= count) {
    return;
  }
  __global const LEVEL *slot = data + (size_t)tasks[task].x * SLOT_LENGTH;
  double16 lost = 0.0;
  for (int step = 0; step < STEPS; step++) {
    const size_t at = (size_t)tasks[task].y * STEPS + step;
    const double16 left = missing[at] - sign * convert_double16(load_levels(slot, step));
    const double16 open = select((double16)(0.0), weights[at], left > 0.0);
    missing[at] = left;
#if !defined(BITS)
    lacking[at] = convert_float16(left);
#endif
    rates[at] = convert_float16(open * scale);
    lost += open;
  }
  losses[task] = double_total(lost);
}

/* As `slot_gains`, to settle near ties. */
__kernel void exact_gains(__global const LEVEL *data, __global const int2 *tasks,
                          __global const double16 *weights, __global const double16 *missing,
                          const int count, __global double *gains)
{
  const int task = get_global_id(0);
  if (task >= count) {
    return;
  }
  __global const LEVEL *slot = data + (size_t)tasks[task].x * SLOT_LENGTH;
  double16 sum = 0.0;
  for (int step = 0; step < STEPS; step++) {
    const size_t at = (size_t)tasks[task].y * STEPS + step;
    sum += weights[at] * clamp(missing[at], (double16)(0.0), convert_double16(load_levels(slot, step)));
  }
  gains[task] = double_total(sum);
}
