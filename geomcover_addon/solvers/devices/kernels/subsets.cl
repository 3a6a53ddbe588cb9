/* Scores for the exhaustive search, on a `Relaxation`. `shares` holds a column for each sensor:
 * the share of each pool's need that the sensor gives. A pool is satisfied once its shares add up
 * to 1. A column is `steps` vectors of 16 pools long.
 *
 * The host defines TEAM_SIZE, and STEPS_PER_CHECK as the steps between looks at `max_loss`. */

#define ZERO ((float16)(0.0f))

/* The share of their need that sixteen pools still miss after some sensors. */
float16 missing_after(__global const float16 *shares, const int steps, const int step,
                      __global const int *sensors, const int sensor_count)
{
  float16 missing = 1.0f;
  for (int i = 0; i < sensor_count; i++) {
    missing -= shares[(size_t)sensors[i] * steps + step];
  }
  return missing;
}

/* A task is a prefix and TEAM_SIZE candidates to add to it, which share the work on the prefix.
 * This declares `task` and `prefix`, and for each candidate one of `columns` and one of `sums`. */
#define BEGIN_TEAM_TASK \
  const int task = get_global_id(0); \
  if (task >= task_count) { \
    return; \
  } \
  __global const int *prefix = prefixes + (size_t)prefix_of[task] * depth; \
  __global const float16 *columns[TEAM_SIZE]; \
  float16 sums[TEAM_SIZE]; \
  _Pragma("unroll") for (int j = 0; j < TEAM_SIZE; j++) { \
    columns[j] = shares + (size_t)candidates[(size_t)task * TEAM_SIZE + j] * steps; \
    sums[j] = 0.0f; \
  }

/* The area lost with each candidate as the last pick. Counting stops once the whole team is past
 * `max_loss`. */
__kernel void last_pick_losses(__global const float16 *shares, __global const float16 *weights,
                               const int steps, __global const int *prefixes, const int depth,
                               __global const int *prefix_of, __global const int *candidates,
                               const float max_loss, const int task_count, __global float *losses)
{
  BEGIN_TEAM_TASK
  for (int first = 0; first < steps; first += STEPS_PER_CHECK) {
    for (int step = first; step < first + STEPS_PER_CHECK; step++) {
      const float16 missing = missing_after(shares, steps, step, prefix, depth);
      const float16 weight = weights[step];
#pragma unroll
      for (int j = 0; j < TEAM_SIZE; j++) {
        sums[j] = select(sums[j], sums[j] + weight, columns[j][step] < missing);
      }
    }
    float least_loss = INFINITY;
#pragma unroll
    for (int j = 0; j < TEAM_SIZE; j++) {
      least_loss = fmin(least_loss, sum_of_lanes(sums[j]));
    }
    if (least_loss > max_loss) {
      break;
    }
  }
#pragma unroll
  for (int j = 0; j < TEAM_SIZE; j++) {
    losses[(size_t)task * TEAM_SIZE + j] = sum_of_lanes(sums[j]);
  }
}

/* The most area that each candidate can be credited with, when `picks` sensors are still to come.
 * After the TEAM_SIZE credits come the prefix's loss, and the part of it that is hopeless because
 * not even `picks` times the largest share would do. `NumpyDevice.credits` says why it holds. */
__kernel void credits(__global const float16 *shares, __global const float16 *weights,
                      const int steps, __global const int *prefixes, const int depth,
                      __global const int *prefix_of, __global const int *candidates,
                      __global const float16 *largest_shares, const float picks,
                      const int task_count, __global float *results)
{
  BEGIN_TEAM_TASK
  float16 prefix_loss = 0.0f;
  float16 hopeless_loss = 0.0f;
  for (int step = 0; step < steps; step++) {
    const float16 missing = missing_after(shares, steps, step, prefix, depth);
    const float16 open_weight = select(ZERO, weights[step], missing > 0.0f);
    const float16 hopeless_weight =
        select(ZERO, open_weight, missing > picks * largest_shares[step]);
    const float16 cap = select((float16)(1.0f), missing, missing > 0.0f); /* never 0 */
    const float16 area_per_share = (open_weight - hopeless_weight) / cap;
    prefix_loss += open_weight;
    hopeless_loss += hopeless_weight;
#pragma unroll
    for (int j = 0; j < TEAM_SIZE; j++) {
      const float16 share = columns[j][step];
      sums[j] += area_per_share * select(share, cap, share > cap);
    }
  }
  __global float *team_results = results + (size_t)task * (TEAM_SIZE + 2);
#pragma unroll
  for (int j = 0; j < TEAM_SIZE; j++) {
    team_results[j] = sum_of_lanes(sums[j]);
  }
  team_results[TEAM_SIZE] = sum_of_lanes(prefix_loss);
  team_results[TEAM_SIZE + 1] = sum_of_lanes(hopeless_loss);
}

/* The area that each whole subset loses. Counting stops once past `max_loss`. */
__kernel void subset_losses(__global const float16 *shares, __global const float16 *weights,
                            const int steps, __global const int *subsets, const int subset_size,
                            const float max_loss, const int task_count, __global float *losses)
{
  const int task = get_global_id(0);
  if (task >= task_count) {
    return;
  }
  __global const int *subset = subsets + (size_t)task * subset_size;
  float16 loss = 0.0f;
  for (int first = 0; first < steps && sum_of_lanes(loss) <= max_loss; first += STEPS_PER_CHECK) {
    for (int step = first; step < first + STEPS_PER_CHECK; step++) {
      const float16 missing = missing_after(shares, steps, step, subset, subset_size);
      loss += select(ZERO, weights[step], missing > 0.0f);
    }
  }
  losses[task] = sum_of_lanes(loss);
}
