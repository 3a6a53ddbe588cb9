/* `Lamp.response` and `Beam.intensity`, each nudged up by what rounding can take away.
 *
 * sensor_0 to sensor_2: the lamp's axes
 * sensor_3: the emitter's place, and its candela
 * sensor_4: the beam's parameters
 * sensor_5: a spot's squeeze */

#define NUDGE 2e-6
#define PI 3.14159265

/* The beam's strength in a direction, which is a unit vector in the lamp's own space. */
float intensity(vec3 direction)
{
#if defined(SPOT)
  float cosine = -normalize(direction * sensor_5.xyz).z + NUDGE;
  float ramp = clamp((cosine - sensor_4.x) / sensor_4.y, 0.0, 1.0);
  return ramp * ramp * (3.0 - 2.0 * ramp);
#elif defined(PANEL)
  float narrowness = sensor_4.x;
  return max(-direction.z - narrowness * length(direction.xy) + NUDGE * (1.0 + narrowness), 0.0);
#elif defined(MEASURED)
  /* The table runs across by the angle from straight down, and up by the turn around the lamp. */
  vec2 last = vec2(textureSize(table, 0) - 1);
  float turn = (direction.x == 0.0 && direction.y == 0.0) ? 0.0 : atan(direction.y, direction.x);
  vec2 place = vec2(atan(length(direction.xy), -direction.z) / PI, fract(turn / (2.0 * PI))) * last;
  ivec2 low = ivec2(clamp(floor(place), vec2(0.0), last - 1.0));
  vec2 past_low = place - vec2(low);
  vec4 entries = vec4(texelFetch(table, low, 0).x,
                      texelFetch(table, low + ivec2(1, 0), 0).x,
                      texelFetch(table, low + ivec2(0, 1), 0).x,
                      texelFetch(table, low + ivec2(1, 1), 0).x);
  vec2 by_row = mix(entries.xz, entries.yw, past_low.x);
  /* A GPU's arc tangent is good to about a hundredth of a step of the table. */
  vec4 steps = abs(entries - entries.ywxz);
  return mix(by_row.x, by_row.y, past_low.y) +
         0.01 * max(max(steps.x, steps.y), max(steps.z, steps.w));
#else
  return 1.0;
#endif
}

/* The lux at a point, if nothing is in the way. */
float response(vec3 point, vec3 normal)
{
  vec3 outwards = point - sensor_3.xyz;
  float distance_squared = max(dot(outwards, outwards), 1e-12);
  outwards /= sqrt(distance_squared);
  vec3 direction = vec3(dot(outwards, sensor_0.xyz),
                        dot(outwards, sensor_1.xyz),
                        dot(outwards, sensor_2.xyz));
  float incidence = max(NUDGE - dot(outwards, normal), 0.0);
  return sensor_3.w * intensity(direction) * incidence / distance_squared;
}
