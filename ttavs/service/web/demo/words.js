// All that the page says, in Chinese and then English.

/** @type {Record<string, string[]>} */
export const WORDS = {
  tagline: ["把带标记的普通话，变成会说话、有表情的虚拟人", "Marked-up Mandarin in, a speaking, expressive presenter out"],
  language: ["English", "中文"],
  avatar: ["会说话的虚拟人", "The talking avatar"],
  loading: ["正在载入…", "Loading…"],
  side: ["侧面", "Side view"],
  heads: ["形象", "Presenter"],
  framing: ["取景", "Framing"],
  head: ["头像", "Head"],
  body: ["半身", "Body"],
  viseme: ["视位", "Viseme"],
  key: ["这台服务器需要 API 密钥", "This server needs an API key"],
  useKey: ["确定", "Use it"],
  examples: ["示例", "Examples"],
  text: ["要说的话", "What she should say"],
  speak: ["说话", "Speak"],
  stop: ["停止", "Stop"],
  auto: ["自动表情", "Pick expressions"],
  follow: ["声音随表情", "Voice follows face"],
  chat: ["大模型回复", "Model's reply"],
  syllables: ["她说话时，这里显示拼音和视位", "Pinyin and visemes appear here as she speaks"],
  hint: ["选中一段文字，再点一个表情或动作。", "Select some words, then pick an expression or a gesture."],
  liveHint: ["她正跟着声音动嘴。点一个表情或动作，她马上就做。", "Her lips are following the sound. Pick an expression or a gesture now."],
  sound: ["声音", "Sound"],
  microphone: ["麦克风", "Microphone"],
  choose: ["打开文件…", "Open a file…"],
  dropHint: ["或把声音、视频文件拖进来", "or drop a sound or video file here"],
  drop: ["松开，她就照着这段声音说", "Drop it, and she will speak it"],
  faces: ["表情", "Expression"],
  moves: ["动作", "Gesture"],
  hands: ["手势", "Hands"],
  downloads: ["下载", "Download"],
  making: ["正在生成文件，视频可能要等一会儿…", "Making the file. A video can take a while…"],
  place: ["第 {line} 行，第 {column} 列：", "Line {line}, column {column}: "],
  talk: ["和她聊聊", "Talk to her"],
  conversation: ["对话记录", "The conversation"],
  message: ["对她说点什么", "Say something to her"],
  send: ["发送", "Send"],
  interrupt: ["打断", "Interrupt"],
  forget: ["新对话", "New chat"],
  you: ["你：", "You: "],
  she: ["她：", "She: "],
  thinking: ["她在想…", "She is thinking…"],
  interrupted: ["（被打断）", "(interrupted)"],
  forgotten: ["对话太长，她已不记得这以上的内容", "The chat is long, so she has forgotten what is above"],
};

/** @type {Record<string, string[]>} By an error's code. Any other error is shown in its own words. */
export const PROBLEMS = {
  connection_lost: ["连不上服务器。", "The server cannot be reached."],
  bad_sound: ["这个文件里没有浏览器能读的声音。请试试 WAV、MP3 或 MP4。", "This file has no sound that the browser can read. Try WAV, MP3 or MP4."],
  file_too_large: ["文件太大了，最大 200 MB。", "The file is too large. The limit is 200 MB."],
  insecure_page: ["只有通过 HTTPS 或 localhost 打开的页面才能使用麦克风。", "The microphone works only on a page from HTTPS or localhost."],
  microphone_refused: ["没有得到麦克风的使用权限。请在浏览器的网站设置里允许，再试一次。", "The microphone was not allowed. Allow it in the browser's settings for this site, and try again."],
  no_microphone: ["找不到麦克风，或者它正被别的程序占用。", "No microphone was found, or another program is using it."],
  message_too_long: ["这条消息太长了，最多 {characters} 个字。", "This message is too long. The limit is {characters} characters."],
  nothing_said: ["模型的回答里没有可以说出来的话。请换个问法。", "The model's reply had nothing to say aloud. Try asking another way."],
};

/** @type {Record<string, string>} How a model server fails, in Chinese. In English, the service's own words say more. */
export const MODEL_PROBLEMS = {
  llm_unreachable: "连不上模型服务器。请启动它，或检查 --llm 的地址。",
  llm_refused: "模型服务器拒绝访问。请检查 --llm-key 或 TTAVS_LLM_KEY。",
  llm_no_route: "模型服务器上没有这个接口。请检查 --llm 的地址，或用 --llm-model 指定模型。",
  llm_no_model: "模型服务器上没有这个模型，或它不能对话。请先安装模型，或检查 --llm-model。",
  llm_busy: "模型服务器正忙，或账户余额不足。",
  llm_too_long: "模型服务器认为对话太长了。请开始新对话。",
  llm_timeout: "模型服务器太久没有回应。",
  llm_cut_off: "模型的回答中途断了。",
  llm_failed: "模型服务器出错了。原因见 ttavs serve 的日志。",
};

export const FACES = {
  joy: "高兴",
  sadness: "悲伤",
  anger: "生气",
  fear: "害怕",
  disgust: "厌恶",
  surprise: "惊讶",
  friendly: "友好",
  thinking: "思考",
  apologetic: "抱歉",
  doubtful: "怀疑",
  worried: "担心",
  cunning: "狡黠",
  shy: "害羞",
};

export const DOWNLOADS = {
  mp4: ["视频 MP4", "Video, MP4"],
  wav: ["声音 WAV", "Sound, WAV"],
  json: ["时间轴 JSON", "Timeline, JSON"],
  fap: ["FAP", "FAP"],
  vrma: ["动画 VRMA", "Animation, VRMA"],
  png: ["曲线图", "Curves"],
};
