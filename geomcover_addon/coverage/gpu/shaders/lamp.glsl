/* `Lamp.response` and `Beam.intensity`, each nudged up by what rounding can take away.
 * values: 0 to 2 the lamp's axes, 3 the emitter and its candela, 4 the beam's parameters,
 * 5 a spot's squeeze. */

#define NUDGE 2e-6
#define PI 3.14159265

float intensity(vec3 way)
{
#if defined(SPOT)
  float cosine = -normalize(way * sensor_5.xyz).z + NUDGE;
  float t = clamp((cosine - sensor_4.x) / sensor_4.y, 0.0, 1.0);
  return t * t * (3.0 - 2.0 * t);
#elif defined(PANEL)
  float narrowness = sensor_4.x;
  return max(-way.z - narrowness * length(way.xy) + NUDGE * (1.0 + narrowness), 0.0);
#elif defined(MEASURED)
  vec2 last = vec2(textureSize(table, 0) - 1);
  float turn = (way.x == 0.0 && way.y == 0.0) ? 0.0 : atan(way.y, way.x);
  vec2 at = vec2(atan(length(way.xy), -way.z) / PI, fract(turn / (2.0 * PI))) * last;
  ivec2 low = ivec2(clamp(floor(at), vec2(0.0), last - 1.0));
  vec2 part = at - vec2(low);
  vec4 four = vec4(texelFetch(table, low, 0).x,
                   texelFetch(table, low + ivec2(1, 0), 0).x,
                   texelFetch(table, low + ivec2(0, 1), 0).x,
                   texelFetch(table, low + ivec2(1, 1), 0).x);
  vec2 two = mix(four.xz, four.yw, part.x);
  /* A GPU's arc tangent is good to about a hundredth of a step of the table. */
  vec4 steps = abs(four - four.ywxz);
  return mix(two.x, two.y, part.y) + 0.01 * max(max(steps.x, steps.y), max(steps.z, steps.w));
#else
  return 1.0;
#endif
}

float response(vec3 point, vec3 normal)
{
  vec3 outwards = point - sensor_3.xyz;
  float squared = max(dot(outwards, outwards), 1e-12);
  outwards /= sqrt(squared);
  vec3 way = vec3(dot(outwards, sensor_0.xyz),
                  dot(outwards, sensor_1.xyz),
                  dot(outwards, sensor_2.xyz));
  float incidence = max(NUDGE - dot(outwards, normal), 0.0);
  return sensor_3.w * intensity(way) * incidence / squared;
}
