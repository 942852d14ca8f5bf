uniform sampler2D albedo;
varying vec2 v_uv;

void main() {
    gl_FragColor = texture2D(albedo, v_uv);
}
