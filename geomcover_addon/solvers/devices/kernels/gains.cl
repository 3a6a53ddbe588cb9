/* What a sensor adds to one block of rows: the paper's Algorithm 2, weighted. */

/* A task is a slot, and its row of `missing` and `weights`. */
__kernel void slot_gains(__global const LEVEL *data, __global const int2 *tasks,
                         __global const float *missing, __global const float *weights,
                         const int count, __global float *gains)
{
  const int task = get_global_id(0);
  if (task < count) {
    gains[task] = block_gain(data, tasks[task].x, tasks[task].y, missing, weights);
  }
}
