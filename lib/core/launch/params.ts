export const LANGUAGES = ['ru', 'uk', 'ua', 'en', 'be', 'kz', 'pt', 'es'] as const;

export const ROLES = ['admin', 'editor', 'moder', 'member', 'none'] as const;

export const PLATFORMS = [
  'desktop_web',
  'mobile_web',
  'mobile_android',
  'mobile_ipad',
  'mobile_iphone',
  'desktop_app_messenger',
  'desktop_web_messenger',
  'mobile_android_messenger',
  'mobile_iphone_messenger',
  'android_external',
  'iphone_external',
  'ipad_external',
  'mvk_external',
  'web_external',
  'desktop_web_ok',
  'mobile_web_ok',
  'mobile_android_ok',
  'mobile_iphone_ok',
  'mobile_ipad_ok',
] as const;

/** The known values of `vk_language`. `allowUnknownValues` lets others through. */
export type VkLanguage = (typeof LANGUAGES)[number];

/** The known values of `vk_viewer_group_role`. `allowUnknownValues` lets others through. */
export type VkViewerGroupRole = (typeof ROLES)[number];

/** The known values of `vk_platform`. `allowUnknownValues` lets others through. */
export type VkPlatform = (typeof PLATFORMS)[number];

// An interface, because ValidationPipe strips a handler's parameter whose type is a class.
/** The parameters of one launch, under VK's own names. The value is frozen. */
export interface VkLaunchParams {
  readonly vk_app_id: number;
  readonly vk_user_id: number;
  /** When VK signed the launch. */
  readonly vk_ts: Date;
  readonly vk_are_notifications_enabled: boolean;
  /** Whether the user has installed the app. */
  readonly vk_is_app_user: boolean;
  readonly vk_is_favorite: boolean;
  /** The permissions that the user has granted. */
  readonly vk_access_token_settings: readonly string[];
  readonly vk_language: VkLanguage;
  readonly vk_platform: VkPlatform;
  /** The community that the app was opened from. */
  readonly vk_group_id?: number;
  /** The user's role in `vk_group_id`, which may be anyone's community. See `@VkGroupRole()`. */
  readonly vk_viewer_group_role?: VkViewerGroupRole;
  readonly vk_profile_id?: number;
  readonly vk_testing_group_id?: number;
  readonly vk_has_profile_button?: boolean;
  readonly vk_is_play_machine?: boolean;
  readonly vk_is_recommended?: boolean;
  readonly vk_is_widescreen?: boolean;
  readonly vk_ref?: string;
  readonly vk_chat_id?: string;
  readonly vk_request_key?: string;
  /** `ok` on Odnoklassniki, which alone sends the next three. */
  readonly vk_client?: string;
  readonly vk_ok_user_id?: number;
  readonly vk_ok_app_id?: number;
  readonly vk_original_vk_id?: number;
  /** Left out of `JSON.stringify` and `console.log`, so that a logged launch cannot be replayed. */
  readonly sign: string;
  /** Every decoded `vk_*` pair, undocumented ones too, and `sign`. Do not log it. */
  getData(): Record<string, string>;
}

export type FieldName = Exclude<keyof VkLaunchParams, 'sign' | 'getData'>;
