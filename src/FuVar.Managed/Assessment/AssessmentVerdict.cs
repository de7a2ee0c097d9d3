namespace FuVar;

/// <summary>What fusing a pair is worth.</summary>
public enum AssessmentVerdict
{
    /// <summary>The scene is too small, or too little of it is measured in both images, to tell.</summary>
    Unknown,

    /// <summary>The images do not show the same ground, so the result is at best an enlargement.</summary>
    Mismatch,

    /// <summary>The images match, but the fine one adds next to nothing.</summary>
    Poor,

    /// <summary>The result beats an enlargement by a little, or only on part of the scene.</summary>
    Fair,

    /// <summary>The result clearly beats an enlargement.</summary>
    Good,
}
