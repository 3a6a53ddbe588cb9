/* The bookkeeping of the paper's Algorithm 3. It decides what is satisfied, so it needs doubles,
 * and it must round as NumPy does. */

#pragma OPENCL EXTENSION cl_khr_fp64 : enable
#pragma OPENCL FP_CONTRACT OFF
#define STEPS (BLOCK / 16)

double double_total(const double16 lanes)
{
  const double8 halves = lanes.lo + lanes.hi;
  const double4 quarters = halves.lo + halves.hi;
  return (quarters.x + quarters.y) + (quarters.z + quarters.w);
}

double largest(const double16 lanes)
{
  const double8 halves = max(lanes.lo, lanes.hi);
  const double4 quarters = max(halves.lo, halves.hi);
  const double2 pair = max(quarters.lo, quarters.hi);
  return max(pair.x, pair.y);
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

/* What sixteen rows still need after some columns. */
double16 left_after(__global const LEVEL *data, __global const int *slots,
                    const int columns, const int step, const double16 need)
{
  double16 sum = 0.0;
  for (int column = 0; column < columns; column++) {
    if (slots[column] >= 0) {
      sum += convert_double16(load_levels(data + (size_t)slots[column] * SLOT_LENGTH, step));
    }
  }
  return need - sum;
}

/* The area that some columns leave unsatisfied in each block, counted from block `first`. */
__kernel void losses(__global const LEVEL *data, __global const int *slots, const int columns,
                     const int first, __global const double *need, __global const double *weights,
                     const int count, __global double *losses)
{
  const size_t block = get_global_id(0);
  if (block >= count) {
    return;
  }
  double16 lost = 0.0;
  for (int step = 0; step < STEPS; step++) {
    const size_t at = (first + block) * STEPS + step;
    const double16 left = left_after(data, slots + block * columns, columns, step, vload16(at, need));
    lost += select((double16)(0.0), vload16(at, weights), left > 0.0);
  }
  losses[block] = double_total(lost);
}

/* Store what sixteen rows miss, with the single-precision copies that `block_gain` reads.
 * Gives their loss. */
double16 keep(const double16 left, const size_t at, __global const double *weights,
              const double scale, __global double16 *missing, __global float16 *lacking,
              __global float16 *rates)
{
  const double16 open = select((double16)(0.0), vload16(at, weights), left > 0.0);
  missing[at] = left;
#if !defined(BITS)
  lacking[at] = convert_float16(left);
#endif
  rates[at] = convert_float16(open * scale);
  return open;
}

/* As `losses`, and it starts a tally. */
__kernel void start(__global const LEVEL *data, __global const int *slots, const int columns,
                    const int first, __global const double *need, __global const double *weights,
                    const double scale, __global double16 *missing, __global float16 *lacking,
                    __global float16 *rates, const int count, __global double *losses)
{
  const size_t block = get_global_id(0);
  if (block >= count) {
    return;
  }
  double16 lost = 0.0;
  for (int step = 0; step < STEPS; step++) {
    const size_t at = (first + block) * STEPS + step;
    const double16 left = left_after(data, slots + block * columns, columns, step, vload16(at, need));
    lost += keep(left, at, weights, scale, missing, lacking, rates);
  }
  losses[block] = double_total(lost);
}

/* Take `sign` times a sensor's slots, which begin at `first_slot`, off what their blocks miss. */
__kernel void add_slots(__global const LEVEL *data, __global const int *blocks,
                        const int first_slot, const int first, const double sign,
                        __global const double *weights, const double scale,
                        __global double16 *missing, __global float16 *lacking,
                        __global float16 *rates, const int count, __global double *losses)
{
  const int task = get_global_id(0);
  if (task >= count) {
    return;
  }
  __global const LEVEL *slot = data + (size_t)(first_slot + task) * SLOT_LENGTH;
  const size_t block = first + blocks[first_slot + task];
  double16 lost = 0.0;
  for (int step = 0; step < STEPS; step++) {
    const size_t at = block * STEPS + step;
    const double16 before = missing[at];
    const double16 left = before - sign * convert_double16(load_levels(slot, step));
    missing[at] = left;
    /* Rows that were and stay satisfied have no rate and no loss, so their areas are not read. */
    if (largest(max(before, left)) > 0.0) {
      lost += keep(left, at, weights, scale, missing, lacking, rates);
    }
  }
  losses[task] = double_total(lost);
}

/* Renew `kept`, the gain of each sensor in each block, and give how much it changed. A task is one
 * sensor in BLOCKS_PER_TASK blocks. Each of `blocks` is its number, and whether any row of it is open. */
__kernel void gain_changes(__global const LEVEL *data, __global const int *slots,
                           const int sensors, const int first, __global const int2 *blocks,
                           const int block_count, __global const float *lacking,
                           __global const float *rates, __global float *kept, const int count,
                           __global double *changes)
{
  const int task = get_global_id(0), sensor = task % sensors, group = task / sensors;
  if (task >= count) {
    return;
  }
  double change = 0.0;
  for (int at = group * BLOCKS_PER_TASK; at < min((group + 1) * BLOCKS_PER_TASK, block_count); at++) {
    const size_t block = blocks[at].x;
    const int slot = slots[(block - first) * sensors + sensor];
    if (slot >= 0) {
      const float fresh = blocks[at].y ? block_gain(data, slot, block, lacking, rates) : 0.0f;
      change += (double)fresh - kept[block * sensors + sensor];
      kept[block * sensors + sensor] = fresh;
    }
  }
  changes[task] = change;
}

/* Rates that turn a gain into area times the share of what each row misses. A task is a block. */
__kernel void credit_rates(__global const LEVEL *data, __global const double16 *missing,
                           __global const float16 *rates, __global float16 *shared,
                           const int count, __global char *nothing)
{
  const size_t block = get_global_id(0);
  for (size_t at = block * STEPS; block < count && at < (block + 1) * STEPS; at++) {
    shared[at] = rates[at] / fmax(convert_float16(missing[at]), 1e-34f);
  }
}

/* As `slot_gains`, to settle near ties. */
__kernel void exact_gains(__global const LEVEL *data, __global const int *blocks,
                          const int first_slot, const int first,
                          __global const double *weights, __global const double16 *missing,
                          __global const int *open,
                          const int count, __global double *gains)
{
  const int task = get_global_id(0);
  if (task >= count) {
    return;
  }
  __global const LEVEL *slot = data + (size_t)(first_slot + task) * SLOT_LENGTH;
  const size_t block = first + blocks[first_slot + task];
  double16 sum = 0.0;
  for (int step = 0; open[block] && step < STEPS; step++) {
    const size_t at = block * STEPS + step;
    const double16 levels = convert_double16(load_levels(slot, step));
    sum += vload16(at, weights) * clamp(missing[at], (double16)(0.0), levels);
  }
  gains[task] = double_total(sum);
}
