/* Pass I: the scene as the sensor sees it. */

void main()
{
  seen = (to_view * vec4(corner.xyz - origin.xyz, 0.0)).xyz;
  triangle = corner.w;

  float depth = -seen.z;
  bool parallel = origin.w > 0.5;
  float w = parallel ? 1.0 : depth;
  vec2 centre = 0.5 * (window.xz + window.yw);
  vec2 half_size = 0.5 * (window.yw - window.xz);
  /* Z only clips at the near plane. The fragment stage writes the depth that is compared. */
  float z = parallel ? 2.0 * (depth - range.x) / (range.y - range.x) - 1.0 :
                       0.999 * depth - 1.999 * range.x;
  gl_Position = vec4((seen.xy - centre * w) / half_size, z, w);
}
