# Runs GeoSarReg from this checkout, and builds it when the sources have changed.
# If GDAL is missing, the program itself prints the command that installs it.
$ErrorActionPreference = 'Stop'
if (-not (Get-Command dotnet -ErrorAction SilentlyContinue)) {
  [Console]::Error.WriteLine('geosarreg: the .NET 10 SDK is missing; install it with: winget install Microsoft.DotNet.SDK.10')
  exit 2
}

# PowerShell reads a script's arguments as its own, so what it did to them is undone.
$process = [Environment]::GetCommandLineArgs()
$name = $MyInvocation.MyCommand.Name
$self = 0..($process.Count - 1) | Where-Object { ($process[$_] -split '[\\/]')[-1] -eq $name } | Select-Object -First 1
if ($self -and -not $MyInvocation.Line) {
  # Started with -File, it has split --input=C:/a.tif at the colon. The process still has the words whole.
  $words = @($process | Select-Object -Skip ($self + 1))
} else {
  # At a prompt, it has made a list of 1,2,3,4 or VV,VH. A variable's list of files stays several words.
  $typed = [string](Get-PSCallStack)[1].Position.Text
  $words = @(foreach ($word in $args) {
    if ($word -is [array]) {
      $joined = ($word | ForEach-Object { "$_" }) -join ','
      $areNumbers = -not ($word | Select-Object -Skip 1 | Where-Object { $_ -isnot [ValueType] })
      if ($areNumbers -or ($typed -replace '["'']').Contains($joined)) { $joined } else { $word }
    } else {
      $word
    }
  })
}

$app = Join-Path $PSScriptRoot 'artifacts/app'
$stamp = Join-Path $app 'built'
$sources = 'src', 'plugins', 'data', 'Directory.Build.props', 'Directory.Packages.props' | ForEach-Object { Join-Path $PSScriptRoot $_ } |
  Where-Object { Test-Path -LiteralPath $_ }
$built = if (Test-Path -LiteralPath $stamp) { (Get-Item -LiteralPath $stamp).LastWriteTimeUtc } else { [DateTime]::MinValue }
if (Get-ChildItem -LiteralPath $sources -Recurse | Where-Object LastWriteTimeUtc -gt $built | Select-Object -First 1) {
  [Console]::Error.WriteLine('geosarreg: building; this takes about a minute the first time')
  $started = [DateTime]::UtcNow
  $log = dotnet publish (Join-Path $PSScriptRoot 'src/GeoSarReg.Cli') -c Release '-p:AheadOfTime=true' -o $app --disable-build-servers '-v:q' --nologo
  if ($LASTEXITCODE -ne 0) {
    $log | ForEach-Object { [Console]::Error.WriteLine($_) }
    exit 1
  }
  (New-Item -Force -ItemType File -Path $stamp).LastWriteTimeUtc = $started
}

dotnet (Join-Path $app 'geosarreg.dll') @words
exit $LASTEXITCODE
