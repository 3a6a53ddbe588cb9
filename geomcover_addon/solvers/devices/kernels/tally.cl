/* The bookkeeping of the paper's Algorithm 3. It decides what is satisfied, so it needs doubles,
 * and it must round as NumPy does.
 *
 * A tally is three arrays with an entry for each row of the problem:
 *   missing        what the row still needs, or less than 0 if it has more
 *   missing_float  the same in single precision, for `slot_gain`
 *   open_weights   its weight times `scale` if it is open, and else 0
 * A kernel reads one matrix, whose first block is block `first_block` of the problem. A slot of -1
 * stands for a block that the sensor does not reach. `at` counts steps through the problem. */

#pragma OPENCL EXTENSION cl_khr_fp64 : enable
#pragma OPENCL FP_CONTRACT OFF
#define STEPS (BLOCK / 16)
#define LEAST_DIVISOR 1e-34f /* for satisfied rows, which have no weight to divide */

/* `NumpyDevice.loss` adds in the same order. */
double sum_of_double_lanes(const double16 lanes)
{
  const double8 halves = lanes.lo + lanes.hi;
  const double4 quarters = halves.lo + halves.hi;
  return (quarters.x + quarters.y) + (quarters.z + quarters.w);
}

double largest_lane(const double16 lanes)
{
  const double8 halves = max(lanes.lo, lanes.hi);
  const double4 quarters = max(halves.lo, halves.hi);
  const double2 pair = max(quarters.lo, quarters.hi);
  return max(pair.x, pair.y);
}

/* The sum of some columns, each times its factor. A task is a block, and `slots` has a row of
 * `columns` slots for each. */
__kernel void sums(__global const LEVEL *data, __global const int *slots, const int columns,
                   __global const double *factors, const int task_count, __global double16 *out)
{
  const size_t block = get_global_id(0);
  if (block >= task_count) {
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

/* What sixteen rows still need after some columns, whose slots in this block are `slots`. */
double16 missing_after(__global const LEVEL *data, __global const int *slots,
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

/* The area that some columns leave unsatisfied. A task is a block. */
__kernel void losses(__global const LEVEL *data, __global const int *slots, const int columns,
                     const int first_block, __global const double *need,
                     __global const double *weights, const int task_count, __global double *losses)
{
  const size_t block = get_global_id(0);
  if (block >= task_count) {
    return;
  }
  double16 loss = 0.0;
  for (int step = 0; step < STEPS; step++) {
    const size_t at = (first_block + block) * STEPS + step;
    const double16 still_missing =
        missing_after(data, slots + block * columns, columns, step, vload16(at, need));
    loss += select((double16)(0.0), vload16(at, weights), still_missing > 0.0);
  }
  losses[block] = sum_of_double_lanes(loss);
}

/* Write what sixteen rows still miss into the tally. Returns the area that each of them loses. */
double16 store_in_tally(const double16 still_missing, const size_t at,
                        __global const double *weights, const double scale,
                        __global double16 *missing, __global float16 *missing_float,
                        __global float16 *open_weights)
{
  const double16 loss = select((double16)(0.0), vload16(at, weights), still_missing > 0.0);
  missing[at] = still_missing;
#if !defined(BITS)
  missing_float[at] = convert_float16(still_missing);
#endif
  open_weights[at] = convert_float16(loss * scale);
  return loss;
}

/* Fill a new tally for some columns, and give the area that they lose. A task is a block. */
__kernel void start_tally(__global const LEVEL *data, __global const int *slots, const int columns,
                          const int first_block, __global const double *need,
                          __global const double *weights, const double scale,
                          __global double16 *missing, __global float16 *missing_float,
                          __global float16 *open_weights, const int task_count,
                          __global double *losses)
{
  const size_t block = get_global_id(0);
  if (block >= task_count) {
    return;
  }
  double16 loss = 0.0;
  for (int step = 0; step < STEPS; step++) {
    const size_t at = (first_block + block) * STEPS + step;
    const double16 still_missing =
        missing_after(data, slots + block * columns, columns, step, vload16(at, need));
    loss += store_in_tally(still_missing, at, weights, scale, missing, missing_float, open_weights);
  }
  losses[block] = sum_of_double_lanes(loss);
}

/* Add a sensor to the tally, or with a `sign` of -1 remove it. A task is one of its slots, which
 * begin at `first_slot`. Gives the area that the slot's block then loses. */
__kernel void add_slots(__global const LEVEL *data, __global const int *block_of_slot,
                        const int first_slot, const int first_block, const double sign,
                        __global const double *weights, const double scale,
                        __global double16 *missing, __global float16 *missing_float,
                        __global float16 *open_weights, const int task_count,
                        __global double *losses)
{
  const int task = get_global_id(0);
  if (task >= task_count) {
    return;
  }
  __global const LEVEL *slot_data = data + (size_t)(first_slot + task) * SLOT_LENGTH;
  const size_t block = first_block + block_of_slot[first_slot + task];
  double16 loss = 0.0;
  for (int step = 0; step < STEPS; step++) {
    const size_t at = block * STEPS + step;
    const double16 before = missing[at];
    const double16 after = before - sign * convert_double16(load_levels(slot_data, step));
    missing[at] = after;
    /* Rows that were and stay satisfied lose nothing, so their weights are not read. */
    if (largest_lane(max(before, after)) > 0.0) {
      loss += store_in_tally(after, at, weights, scale, missing, missing_float, open_weights);
    }
  }
  losses[task] = sum_of_double_lanes(loss);
}

/* Renew `cached_gains`, the gain of each sensor in each block, and give how much it changed.
 * A task is one sensor in BLOCKS_PER_TASK of the listed blocks. Each entry of `blocks` is a block's
 * number (x), and whether any row of it is open (y). */
__kernel void gain_changes(__global const LEVEL *data, __global const int *slots,
                           const int sensor_count, const int first_block,
                           __global const int2 *blocks, const int block_count,
                           __global const float *missing_float, __global const float *open_weights,
                           __global float *cached_gains, const int task_count,
                           __global double *changes)
{
  const int task = get_global_id(0);
  if (task >= task_count) {
    return;
  }
  const int sensor = task % sensor_count;
  const int first_entry = task / sensor_count * BLOCKS_PER_TASK;
  const int end_entry = min(first_entry + BLOCKS_PER_TASK, block_count);
  double change = 0.0;
  for (int entry = first_entry; entry < end_entry; entry++) {
    const size_t block = blocks[entry].x;
    const int slot = slots[(block - first_block) * sensor_count + sensor];
    if (slot >= 0) {
      const float gain =
          blocks[entry].y ? slot_gain(data, slot, block, missing_float, open_weights) : 0.0f;
      change += (double)gain - cached_gains[block * sensor_count + sensor];
      cached_gains[block * sensor_count + sensor] = gain;
    }
  }
  changes[task] = change;
}

/* Each open weight over what its row misses. With these as weights, a gain is a credit. A task is
 * a block. The first and the last argument are unused: the host passes them to every kernel. */
__kernel void credit_weights(__global const LEVEL *unused_data, __global const double16 *missing,
                             __global const float16 *open_weights, __global float16 *area_per_level,
                             const int task_count, __global char *unused_results)
{
  const size_t block = get_global_id(0);
  if (block >= task_count) {
    return;
  }
  for (size_t at = block * STEPS; at < (block + 1) * STEPS; at++) {
    area_per_level[at] = open_weights[at] / fmax(convert_float16(missing[at]), LEAST_DIVISOR);
  }
}

/* A sensor's sum of weight times min(level, missing) in double precision, to settle near ties.
 * A task is one of its slots, which begin at `first_slot`. */
__kernel void exact_gains(__global const LEVEL *data, __global const int *block_of_slot,
                          const int first_slot, const int first_block,
                          __global const double *weights, __global const double16 *missing,
                          __global const int *has_open_rows, const int task_count,
                          __global double *gains)
{
  const int task = get_global_id(0);
  if (task >= task_count) {
    return;
  }
  __global const LEVEL *slot_data = data + (size_t)(first_slot + task) * SLOT_LENGTH;
  const size_t block = first_block + block_of_slot[first_slot + task];
  double16 sum = 0.0;
  for (int step = 0; has_open_rows[block] && step < STEPS; step++) {
    const size_t at = block * STEPS + step;
    const double16 levels = convert_double16(load_levels(slot_data, step));
    sum += vload16(at, weights) * clamp(missing[at], (double16)(0.0), levels);
  }
  gains[task] = sum_of_double_lanes(sum);
}
