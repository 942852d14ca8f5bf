// Compiles a pair of shaders.

/**
 * @param {WebGL2RenderingContext} gl
 * @param {[string, string]} sources The vertex shader and the fragment shader.
 * @param {string} defines Lines to put before both.
 */
export function link(gl, sources, defines) {
  const program = gl.createProgram();
  [gl.VERTEX_SHADER, gl.FRAGMENT_SHADER].forEach((kind, index) => {
    const shader = gl.createShader(kind);
    if (!shader) throw new Error("WebGL has lost its context.");
    gl.shaderSource(shader, `precision highp float;\n${defines}${sources[index]}`);
    gl.compileShader(shader);
    gl.attachShader(program, shader);
  });
  gl.linkProgram(program);
  if (!gl.getProgramParameter(program, gl.LINK_STATUS)) throw new Error(gl.getProgramInfoLog(program) ?? "");
  const uniforms = Array.from({ length: gl.getProgramParameter(program, gl.ACTIVE_UNIFORMS) }, (_, index) => {
    const { name, type } = /** @type {WebGLActiveInfo} */ (gl.getActiveUniform(program, index));
    return { name, type, place: gl.getUniformLocation(program, name) };
  });
  return { handle: program, uniforms };
}
