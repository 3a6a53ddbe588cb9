/* What a sensor adds to one block of rows: the paper's Algorithm 2, weighted. */

__kernel void slot_gains(__global const LEVEL *data,
                         __global const int2 *tasks, /* a slot, and its row of the next two */
                         __global const float *missing,
                         __global const float *weights,
                         const int count,
                         __global float *gains)
{
  const int task = get_global_id(0);
  if (task >= count) {
    return;
  }
  __global const LEVEL *block = data + (size_t)tasks[task].x * SLOT_LENGTH;
  const size_t first = (size_t)tasks[task].y * (BLOCK / 16);
  float16 sum = 0.0f;
  for (int step = 0; step < BLOCK / 16; step++) {
    float16 given = load_levels(block, step);
#if !defined(BITS)
    const float16 lacking = vload16(first + step, missing);
    given = select(given, lacking, given > lacking);
#endif
    sum += given * vload16(first + step, weights);
  }
  gains[task] = total(sum);
}
