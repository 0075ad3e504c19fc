FROM python:3.12-slim-bookworm

RUN apt-get update \
 && apt-get install -y --no-install-recommends libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 fonts-liberation2 \
    fontconfig fonts-dejavu-core fonts-noto-cjk fonts-tlwg-laksaman-ttf \
 && rm -rf /var/lib/apt/lists/*

COPY . /source
RUN pip install --no-cache-dir --constraint /source/requirements.lock /source && rm -rf /source

RUN useradd --create-home labsite && install -d -o labsite /data
USER labsite
ENV LABSITE_DATA_DIR=/data PYTHONUNBUFFERED=1
WORKDIR /data
EXPOSE 8000
CMD ["labsite", "serve", "--host", "0.0.0.0", "--port", "8000"]
