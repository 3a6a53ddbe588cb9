/* Scores for the exhaustive search. `shares` holds a column per sensor: the share of each row's
 * need that the sensor gives. A row is satisfied once its shares add up to 1.
 * The host defines TEAM, and STRETCH as the steps of 16 rows between looks at the limit. */

#define ZERO ((float16)(0.0f))

float16 still_missing(__global const float16 *shares, const int steps, const int step,
                      __global const int *sensors, const int count)
{
  float16 missing = 1.0f;
  for (int i = 0; i < count; i++) {
    missing -= shares[(size_t)sensors[i] * steps + step];
  }
  return missing;
}

/* A task is a prefix and TEAM candidates to add to it, which share the work on the prefix. */
#define BEGIN_TASK \
  const int task = get_global_id(0); \
  if (task >= count) { \
    return; \
  } \
  __global const int *prefix = prefixes + (size_t)owners[task] * depth; \
  __global const float16 *columns[TEAM]; \
  float16 sums[TEAM]; \
  _Pragma("unroll") for (int j = 0; j < TEAM; j++) { \
    columns[j] = shares + (size_t)teams[(size_t)task * TEAM + j] * steps; \
    sums[j] = 0.0f; \
  }

/* The area lost with each candidate as the last pick. Counting stops once past `limit`. */
__kernel void last_losses(__global const float16 *shares, __global const float16 *weights,
                          const int steps, __global const int *prefixes, const int depth,
                          __global const int *owners, __global const int *teams,
                          const float limit, const int count, __global float *losses)
{
  BEGIN_TASK
  for (int first = 0; first < steps; first += STRETCH) {
    for (int step = first; step < first + STRETCH; step++) {
      const float16 missing = still_missing(shares, steps, step, prefix, depth);
      const float16 weight = weights[step];
#pragma unroll
      for (int j = 0; j < TEAM; j++) {
        sums[j] = select(sums[j], sums[j] + weight, columns[j][step] < missing);
      }
    }
    float least = INFINITY;
#pragma unroll
    for (int j = 0; j < TEAM; j++) {
      least = fmin(least, total(sums[j]));
    }
    if (least > limit) {
      break;
    }
  }
#pragma unroll
  for (int j = 0; j < TEAM; j++) {
    losses[(size_t)task * TEAM + j] = total(sums[j]);
  }
}

/* The most area that each candidate can be credited with, when `picks` sensors are still to come.
 * After the TEAM credits come the prefix's loss, and the part of it that is past saving. */
__kernel void credits(__global const float16 *shares, __global const float16 *weights,
                      const int steps, __global const int *prefixes, const int depth,
                      __global const int *owners, __global const int *teams,
                      __global const float16 *largest, const float picks, const int count,
                      __global float *results)
{
  BEGIN_TASK
  float16 lost = 0.0f;
  float16 doomed = 0.0f;
  for (int step = 0; step < steps; step++) {
    const float16 missing = still_missing(shares, steps, step, prefix, depth);
    const float16 open = select(ZERO, weights[step], missing > 0.0f);
    const float16 hopeless = select(ZERO, open, missing > picks * largest[step]);
    const float16 cap = select((float16)(1.0f), missing, missing > 0.0f);
    const float16 rate = (open - hopeless) / cap;
    lost += open;
    doomed += hopeless;
#pragma unroll
    for (int j = 0; j < TEAM; j++) {
      const float16 share = columns[j][step];
      sums[j] += rate * select(share, cap, share > cap);
    }
  }
  __global float *out = results + (size_t)task * (TEAM + 2);
#pragma unroll
  for (int j = 0; j < TEAM; j++) {
    out[j] = total(sums[j]);
  }
  out[TEAM] = total(lost);
  out[TEAM + 1] = total(doomed);
}

/* The area that each whole subset loses. Counting stops once past `limit`. */
__kernel void subset_losses(__global const float16 *shares, __global const float16 *weights,
                            const int steps, __global const int *subsets, const int size,
                            const float limit, const int count, __global float *losses)
{
  const int task = get_global_id(0);
  if (task >= count) {
    return;
  }
  __global const int *subset = subsets + (size_t)task * size;
  float16 lost = 0.0f;
  for (int first = 0; first < steps && total(lost) <= limit; first += STRETCH) {
    for (int step = first; step < first + STRETCH; step++) {
      lost += select(ZERO, weights[step], still_missing(shares, steps, step, subset, size) > 0.0f);
    }
  }
  losses[task] = total(lost);
}
