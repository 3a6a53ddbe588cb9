/* Pass II: one square of the output for each block of the domain that the view may frame. */

void main()
{
  /* The square's corner in clip space, then the block's place in the page of samples. */
  gl_Position = vec4(square.xy, 0.0, 1.0);
  block = square.zw;
}
