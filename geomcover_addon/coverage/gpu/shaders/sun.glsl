/* `Sun.response`, nudged up by what rounding can take away.
 *
 * sensor_0: the direction towards the sun, and its lux */

float response(vec3 point, vec3 normal)
{
  return sensor_0.w * max(dot(normal, sensor_0.xyz) + 2e-6, 0.0);
}
