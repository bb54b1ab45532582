// Drawing with WebGL 2. The scene goes to a texture, and a last pass shades it from its depths,
// which gives relief to points that have no normals.

const HEADER = `#version 300 es
precision highp float;
`;
const CAMERA = `
uniform vec3 eye, right, top, forward;
uniform vec2 focal, range, viewport;
// 'lift' moves a point towards the eye by that share of its distance, to win ties in depth.
vec4 project(vec3 point, float lift) {
  vec3 offset = (point - eye) * (1.0 - lift);
  float z = dot(offset, forward);
  float depth = (z * (range.y + range.x) - 2.0 * range.x * range.y) / (range.y - range.x);
  return vec4(focal * vec2(dot(offset, right), dot(offset, top)), depth, z);
}`;
const FLAT = `in vec4 colour; out vec4 pixel; void main() { pixel = colour; }`;

const SHADERS = {
  points: [`${CAMERA}
    layout(location = 0) in vec3 position;
    layout(location = 1) in float shade;
    uniform vec3 palette[32];
    uniform float size, tint;
    out vec4 colour;
    void main() {
      gl_Position = project(position, 0.0);
      gl_PointSize = size;
      colour = vec4(palette[int(shade * tint)], 1.0);
    }`, FLAT],
  polygons: [`${CAMERA}
    layout(location = 0) in vec3 position;
    layout(location = 1) in vec3 normal;
    layout(location = 2) in vec2 identity;
    uniform vec3 palette[32];
    uniform float selected, backs;
    out vec4 colour;
    void main() {
      bool shown = backs > 0.0 || dot(normal, eye - position) > 0.0;
      gl_Position = shown ? project(position, 0.002) : vec4(2.0, 2.0, 2.0, 1.0);
      float light = 0.55 + 0.45 * abs(dot(normal, normalize(top * 0.6 - right * 0.3 - forward)));
      colour = vec4(identity.x == selected ? vec3(1.0) : palette[int(identity.y)] * light, 1.0);
    }`, FLAT],
  // Each edge is one instance of a strip, since WebGL's own lines are a single pixel wide.
  outlines: [`${CAMERA}
    layout(location = 0) in vec3 start;
    layout(location = 1) in vec3 end;
    layout(location = 2) in vec3 normal;
    layout(location = 3) in float isHole;
    uniform vec3 shell, hole;
    uniform float size, backs;
    out vec4 colour;
    void main() {
      vec4 a = project(start, 0.006), b = project(end, 0.006);
      bool shown = max(a.w, b.w) > range.x && (backs > 0.0 || dot(normal, eye - start) > 0.0);
      if (a.w < range.x) a = mix(a, b, (range.x - a.w) / (b.w - a.w));
      if (b.w < range.x) b = mix(b, a, (range.x - b.w) / (a.w - b.w));
      vec2 along = normalize((b.xy / b.w - a.xy / a.w) * viewport + 1e-9);
      vec4 corner = gl_VertexID < 2 ? a : b;
      corner.xy += vec2(-along.y, along.x) * (gl_VertexID % 2 == 0 ? size : -size) / viewport * corner.w;
      gl_Position = shown ? corner : vec4(2.0, 2.0, 2.0, 1.0);
      // An alpha of zero keeps the relief pass from darkening the line.
      colour = vec4(isHole > 0.0 ? hole : shell, 0.0);
    }`, FLAT],
  relief: [`void main() { gl_Position = vec4(gl_VertexID == 1 ? 3.0 : -1.0, gl_VertexID == 2 ? 3.0 : -1.0, 0.0, 1.0); }`, `
    uniform highp sampler2D colours, depths;
    uniform vec2 range, viewport;
    uniform float size;
    out vec4 pixel;
    float logDistance(vec2 offset) {
      float depth = texture(depths, (gl_FragCoord.xy + offset) / viewport).r;
      return -log2(range.y - depth * (range.y - range.x));
    }
    void main() {
      vec4 colour = texture(colours, gl_FragCoord.xy / viewport);
      float here = logDistance(vec2(0.0)), behind = 0.0;
      for (int side = 0; side < 4; side++) {
        vec2 offset = (side < 2 ? vec2(size, 0.0) : vec2(0.0, size)) * (side % 2 == 0 ? 1.0 : -1.0);
        behind += max(here - logDistance(offset), 0.0);
      }
      pixel = vec4(colour.rgb * mix(1.0, 0.35 + 0.65 * exp(-behind * viewport.y * 0.07 / size), colour.a), 1.0);
    }`],
};

class Renderer {
  /** `arrays` holds the vertex data that viewer.js unpacked; `colours` the page's palette. */
  constructor(gl, arrays, colours) {
    this.gl = gl;
    this.colours = colours;
    this.programs = Object.fromEntries(Object.entries(SHADERS).map(([name, sources]) => [name, this.link(sources)]));
    this.points = this.vertexArray([[arrays.points, [3]], [arrays.shades, [1]]], 0);
    this.polygons = this.vertexArray([[arrays.polygons, [3, 3, 2]]], 0);
    this.outlines = this.vertexArray([[arrays.outlines, [3, 3, 3, 1]]], 1);
    this.corners = arrays.polygons.length / 8;
    this.edges = arrays.outlines.length / 10;
    this.target = gl.createFramebuffer();
    this.textures = [gl.createTexture(), gl.createTexture()];
  }

  link(sources) {
    const gl = this.gl, program = gl.createProgram();
    [gl.VERTEX_SHADER, gl.FRAGMENT_SHADER].forEach((kind, index) => {
      const shader = gl.createShader(kind);
      gl.shaderSource(shader, HEADER + sources[index]);
      gl.compileShader(shader);
      if (!gl.getShaderParameter(shader, gl.COMPILE_STATUS)) throw new Error(gl.getShaderInfoLog(shader));
      gl.attachShader(program, shader);
    });
    gl.linkProgram(program);
    if (!gl.getProgramParameter(program, gl.LINK_STATUS)) throw new Error(gl.getProgramInfoLog(program));
    return program;
  }

  /** Each buffer is an array and the widths of the attributes that are interleaved in it. */
  vertexArray(buffers, divisor) {
    const gl = this.gl, array = gl.createVertexArray();
    gl.bindVertexArray(array);
    let location = 0;
    for (const [values, widths] of buffers) {
      gl.bindBuffer(gl.ARRAY_BUFFER, gl.createBuffer());
      gl.bufferData(gl.ARRAY_BUFFER, values, gl.STATIC_DRAW);
      const stride = 4 * widths.reduce((sum, width) => sum + width);
      let offset = 0;
      for (const width of widths) {
        gl.enableVertexAttribArray(location);
        gl.vertexAttribPointer(location, width, gl.FLOAT, false, stride, offset);
        gl.vertexAttribDivisor(location++, divisor);
        offset += 4 * width;
      }
    }
    return array;
  }

  resize(width, height) {
    const gl = this.gl;
    if (this.width === width && this.height === height) return;
    [this.width, this.height] = [gl.canvas.width, gl.canvas.height] = [width, height];
    gl.viewport(0, 0, width, height);
    gl.bindFramebuffer(gl.FRAMEBUFFER, this.target);
    [
      [gl.COLOR_ATTACHMENT0, gl.RGBA8, gl.RGBA, gl.UNSIGNED_BYTE],
      [gl.DEPTH_ATTACHMENT, gl.DEPTH_COMPONENT24, gl.DEPTH_COMPONENT, gl.UNSIGNED_INT],
    ].forEach(([attachment, storage, format, type], unit) => {
      gl.activeTexture(gl.TEXTURE0 + unit);
      gl.bindTexture(gl.TEXTURE_2D, this.textures[unit]);
      gl.texImage2D(gl.TEXTURE_2D, 0, storage, width, height, 0, format, type, null);
      for (const filter of [gl.TEXTURE_MIN_FILTER, gl.TEXTURE_MAG_FILTER]) gl.texParameteri(gl.TEXTURE_2D, filter, gl.NEAREST);
      for (const wrap of [gl.TEXTURE_WRAP_S, gl.TEXTURE_WRAP_T]) gl.texParameteri(gl.TEXTURE_2D, wrap, gl.CLAMP_TO_EDGE);
      gl.framebufferTexture2D(gl.FRAMEBUFFER, attachment, gl.TEXTURE_2D, this.textures[unit], 0);
    });
  }

  /** Selects a program and sets those of `values` that it uses. */
  use(name, array, values) {
    const gl = this.gl, program = this.programs[name];
    gl.useProgram(program);
    gl.bindVertexArray(array);
    for (const [key, value] of Object.entries({ ...this.colours, viewport: [this.width, this.height], ...values })) {
      const location = gl.getUniformLocation(program, key);
      if (!Array.isArray(value)) gl.uniform1f(location, Number(value));
      else if (value.length === 2) gl.uniform2fv(location, value);
      else gl.uniform3fv(location, value);
    }
  }

  draw(camera, show) {
    const gl = this.gl;
    gl.bindFramebuffer(gl.FRAMEBUFFER, this.target);
    gl.enable(gl.DEPTH_TEST);
    gl.clearColor(...this.colours.background, 0);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    if (show.points) {
      this.use("points", this.points, { ...camera, size: show.size, tint: show.tint });
      gl.drawArrays(gl.POINTS, 0, show.points);
    }
    if (show.polygons) {
      this.use("polygons", this.polygons, { ...camera, selected: show.selected, backs: show.backs });
      gl.drawArrays(gl.TRIANGLES, 0, this.corners);
    }
    if (show.outlines) {
      this.use("outlines", this.outlines, { ...camera, size: 2 * devicePixelRatio, backs: show.backs });
      gl.drawArraysInstanced(gl.TRIANGLE_STRIP, 0, 4, this.edges);
    }
    gl.bindFramebuffer(gl.FRAMEBUFFER, null);
    gl.disable(gl.DEPTH_TEST);
    this.use("relief", null, { range: camera.range, size: Math.ceil(show.size / 2) });
    gl.uniform1i(gl.getUniformLocation(this.programs.relief, "depths"), 1);
    gl.drawArrays(gl.TRIANGLES, 0, 3);
  }
}
