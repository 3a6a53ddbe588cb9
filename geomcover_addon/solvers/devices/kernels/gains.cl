/* What a sensor adds to one block of rows: the paper's Algorithm 2, weighted. */

/* A task is a slot of the matrix (x), and its block of `missing` and `weights` (y). */
__kernel void slot_gains(__global const LEVEL *data, __global const int2 *tasks,
                         __global const float *missing, __global const float *weights,
                         const int task_count, __global float *gains)
{
  const int task = get_global_id(0);
  if (task < task_count) {
    gains[task] = slot_gain(data, tasks[task].x, tasks[task].y, missing, weights);
  }
}
